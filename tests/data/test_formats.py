"""Every way of saving one table gives the same cascade."""

import gzip
import io
import json
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.data import sources, table

CLEAN = "id,time,infector\nJosé,0,\n007,1.5,José\n7,2.25,José\n12,2.25,007\n31,1250.5,12\n"
EXPECTED = [
    ("José", 0, None),
    ("007", 1.5, "José"),
    ("7", 2.25, "José"),
    ("12", 2.25, "007"),
    ("31", 1250.5, "12"),
]
RECORDS = [dict(zip(("id", "time", "infector"), row, strict=True)) for row in EXPECTED]

VARIANTS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 without mark": CLEAN.encode("utf-16-le"),
    "utf32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "title": "Campaign export, March\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "padding": CLEAN.replace(",", " , ").replace("José", '"José"'),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "short rows": CLEAN.replace(",\n", "\n"),
    "usual names": CLEAN.replace("id,time,infector", "Case ID,TIME (days),Infected-By"),
    "header twice": CLEAN.replace("\n12,", "\nid,time,infector\n12,"),
    "total": CLEAN + "Total,1256.5,\n",
    "comment": CLEAN + "# end of export\n",
    "NA": CLEAN.replace("0,\n", "0,NA\n"),
    "zero for no infector": CLEAN.replace("0,\n", "0,0\n"),
    "float infector": CLEAN.replace(",12\n", ",12.0\n"),
    "text formula": CLEAN.replace("007", '="007"'),
    "decomposed accent": CLEAN.replace(",José", ",Jose\u0301"),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json list": json.dumps(RECORDS, indent=1),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variant_gives_its_clean_twin(name, read_text, people):
    cascade = read_text(VARIANTS[name])
    assert people(cascade) == EXPECTED
    assert cascade.repairs == ()


def test_assumed_encoding_is_noted_and_can_be_named(read_text):
    data = CLEAN.replace("José", "Łoś").encode("cp1250")
    assert any("cp1252 was assumed" in note for note in read_text(data).notes)
    assert read_text(data, encoding="cp1250").ids[0] == "Łoś"


def test_pandas_frame_with_float_infectors_and_named_index(people):
    frame = pd.DataFrame({"user": [1, 2, 12], "t": [0, 1, 2], "parent": [None, 1, 2]}).set_index("user")
    assert people(sn.read(frame)) == [("1", 0, None), ("2", 1, "1"), ("12", 2, "2")]


def test_long_ids_that_went_through_floats_are_refused():
    ids = [10**18 + n for n in (1, 2, 3)]
    frame = pd.DataFrame({"id": ids, "time": [0, 1, 2], "infector": [None, *ids[:2]]})
    with pytest.raises(sn.InputError, match="lost digits"):
        sn.read(frame)


def test_polars_frame(people):
    polars = pytest.importorskip("polars")
    assert people(sn.read(polars.DataFrame(RECORDS).lazy())) == EXPECTED


def test_parquet(tmp_path, people):
    pytest.importorskip("pyarrow")
    pd.DataFrame(RECORDS).to_parquet(tmp_path / "cases.parquet")
    assert people(sn.read(tmp_path / "cases.parquet")) == EXPECTED


def test_networkx_tree(people):
    networkx = pytest.importorskip("networkx")
    tree = networkx.DiGraph((infector, case) for case, _, infector in EXPECTED[1:])
    networkx.set_node_attributes(tree, {case: time for case, time, _ in EXPECTED}, "time")
    assert people(sn.read(tree)) == EXPECTED
    with pytest.raises(sn.InputError, match="DiGraph"):
        sn.read(tree.to_undirected())


def test_open_file_and_cascade(people):
    cascade = sn.read(io.StringIO(CLEAN))
    assert people(cascade) == EXPECTED
    assert sn.read(cascade) is cascade


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_workbook_finds_the_sheet_with_the_table(read_text, people):
    rows = [["Line list"], [], ["id", "time", "infector"], *EXPECTED]
    assert people(read_text(workbook(About=[["Read me"]], Cases=rows))) == EXPECTED
    with pytest.raises(sn.InputError, match="--sheet"):
        read_text(workbook(March=rows, April=rows))
    assert people(read_text(workbook(March=rows[:4], April=rows), sheet="april")) == EXPECTED


def test_workbook_dates(read_text):
    rows = [
        ["id", "onset"],
        [1, datetime(2024, 3, 1)],
        [2, datetime(2024, 3, 2, 12)],
        [3, datetime(2024, 3, 9)],
    ]
    assert read_text(workbook(Cases=rows)).times.tolist() == [0, 1.5, 8]
    with pytest.raises(sn.InputError, match="may have swapped"):
        read_text(workbook(Cases=[*rows, [4, "25/03/2024"]]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("id,time\n", "no rows"),
        ("id,time\na,0\nb,1,5\nc,2\n", "row 3: 3 cells"),
        ('id,time\na,0\n"b,1\nc,2\nd,3\n', "row 3: a quotation mark"),
        (CLEAN.encode() + b"\xff,3,\n", "row 7: not UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\x03\x04 cut short", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"\x1f\x8b cut short", "gzip"),
        ('{"id": "a", "time": 0}\n{"id": \n', "row 2: not JSON"),
    ],
)
def test_broken_file_is_refused_by_cause(content, message, read_text):
    with pytest.raises(sn.InputError, match=message):
        read_text(content)


def test_limits_of_size(read_text, monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 10)
    with pytest.raises(sn.InputError, match="more than 10 rows"):
        read_text(CLEAN * 20)
    monkeypatch.setattr(sources, "MAX_BYTES", 200)
    for content in (CLEAN * 20, gzip.compress(CLEAN.encode() * 20)):
        with pytest.raises(sn.InputError, match="larger than"):
            read_text(content)
