"""Choosing columns, other layouts, and files that might mean something else."""

import math

import pytest

import spreadnet as sn
from spreadnet.data.read import read_each

CHAIN = [("a", 0, None), ("b", 1, "a"), ("c", 2, "b")]
TWO = "id,time,infector,{}\na,0,,x\nb,1,a,x\nc,2,b,x\nd,0,,y\ne,3,d,y\nf,4,d,y\n"


def test_choice_is_noted(read_text):
    cascade = read_text("user,age,Time (hours),referrer\na,30,0,\nb,40,1,a\nc,50,2,b\n")
    assert cascade.notes == ("Columns: id = 'user', time = 'Time (hours)', infector = 'referrer'. Not used: 'age'.",)
    assert cascade.unit == "hours"


def test_flags_name_unusual_columns(read_text, people):
    text = "Report\nwer,wann,von\na,0,\nb,1,a\nc,2,b\n"
    assert people(read_text(text, id_column="Wer", time_column="wann", infector_column="von")) == CHAIN


@pytest.mark.parametrize(
    ("text", "message", "settled_by"),
    [
        ("who,time\na,0\nb,1\nc,2\n", "no id column.*--id-column", {"id_column": "who"}),
        (
            "id,date,onset\na,0,0\nb,1,1\nc,2,2\n",
            "'date' or 'onset'.*--time-column",
            {"time_column": "onset"},
        ),
        ("id,time,by\na,0,\nb,1,a\nc,2,b\n", "--infector-column 'by'", {"infector_column": "by"}),
        ("id,time,by\na,0,\nb,1,a\nc,2,b\n", "--infector-column none", {"infector_column": "none"}),
        ("id,time,source\na,0,ad\nb,1,ad\nc,2,b\n", "2 of 3 infectors.*'ad'", {"outside_infectors": True}),
        (TWO.format("wave"), "--cascade-column 'wave'", {"cascade_column": "wave", "cascade": "x"}),
        ("id,time,tag\na,1,x\nb,2,x\nc,3,x\na,4,y\nb,5,y\n", "ids repeat", {"cascade_column": "none"}),
        (
            "id,time,tag\na,0,x\nb,2,x\nc,3,x\nd,0,y\ne,5,y\n",
            "starts again",
            {"cascade_column": "tag", "cascade": "x"},
        ),
        (TWO.format("campaign"), "--cascade LABEL.*fit --pool.*batch", {"cascade": "x"}),
        (
            "id,date,time\na,2024-03-01,0930\nb,2024-03-02,0815\nc,2024-03-03,1405\n",
            "time of day",
            {"time_column": "date"},
        ),
    ],
)
def test_doubt_is_refused_with_the_flag_that_settles_it(text, message, settled_by, read_text):
    with pytest.raises(sn.InputError, match=message):
        read_text(text)
    assert read_text(text, **settled_by).ids.tolist() == ["a", "b", "c"]


def test_ordinary_covariates_raise_no_doubt(read_text):
    rows = "".join(f"{n},{n},{n % 2 + 1},{n % 7 + 1},{'xy'[n % 3 > 0]}\n" for n in range(1, 60))
    assert read_text("id,time,sex,age,ward\n" + rows).cases == 59


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_column": "when"}, "no column is named 'when'"),
        ({"cascade": "z"}, "the labels are 'x', 'y'"),
        ({"date_order": "ydm"}, "dmy or mdy or ymd"),
        ({"encoding": "klingon"}, "not an encoding"),
    ],
)
def test_bad_option(options, message, read_text):
    with pytest.raises(sn.InputError, match=message):
        read_text(TWO.format("cascade"), **options)


def test_misspelled_keyword(read_text):
    with pytest.raises(TypeError, match="time_col"):
        read_text("", time_col="t")


def test_epinet_layout(read_text, people):
    text = '"Node ID" "Parent" "Etime" "Itime" "Rtime"\n5 NA 0 1 4\n2 5 2 3 6\n9 2 3.5 4 8\n1 NA NA NA NA\n'
    assert people(read_text(text)) == [("5", 0, None), ("2", 2, "5"), ("9", 3.5, "2"), ("1", math.inf, None)]


def test_link_log(read_text, people):
    assert people(read_text("new_url,referrer_url,time\na,,0\nb,a,1\nc,b,2\n")) == CHAIN
    assert people(read_text("user,url,via,time\na,/x,,0\nb,/y,/x,1\nc,/z,/y,2\n")) == CHAIN


def test_separate_links(read_text, saved, people):
    cases = "id,time\na,0\nb,1\nc,2\nd,3\n"
    links = saved("from,to\na,b\nb,c\nb,c\na,d\nc,d\nc,zed\n", "links.csv")
    cascade = read_text(cases, links=links)
    assert people(cascade) == [*CHAIN, ("d", 3, None)]
    assert [(repair.kind, repair.rows) for repair in cascade.repairs] == [("rival_infectors", (5,))]
    assert any("left out 1 link" in note for note in cascade.notes)
    with pytest.raises(sn.InputError, match="row 7: 1 link to people who are not in the case list"):
        read_text(cases, links=links, strict=True)


def test_links_stay_within_their_cascade(saved):
    cases = saved("cascade,id,time\n1,a,0\n1,b,1\n1,c,2\n2,a,0\n2,b,1\n2,c,2\n")
    links = saved("cascade,from,to\n1,a,c\n2,b,c\n", "links.csv")
    assert [c.infectors.tolist() for c in sn.read_many(cases, links=links)] == [[-1, -1, 0], [-1, -1, 1]]
    with pytest.raises(sn.InputError, match="column named cascade"):
        sn.read_many(cases, links=saved("from,to\na,c\n", "links.csv"))


def test_several_cascades_share_an_origin_and_fail_one_by_one(saved):
    path = saved("cascade,id,date\n10,a,2024-03-01\n2,a,2024-03-03\n2,b,2024-03-04\n2,c,2024-03-06\n")
    large, small = sn.read_many(path, keep_small=True)
    assert (large.name, large.times.tolist(), small.name, small.times.tolist()) == ("2", [2, 3, 5], "10", [0])
    assert large.origin == small.origin == "2024-03-01T00:00:00"
    assert [(label, type(result)) for label, result in read_each(path)] == [
        ("2", sn.Cascade),
        ("10", sn.InputError),
    ]
    with pytest.raises(sn.InputError, match="cascade '10': only 1 case"):
        sn.read_many(path)
