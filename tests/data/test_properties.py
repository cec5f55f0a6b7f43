"""Seeded properties of the reader on tables that nobody wrote by hand."""

import csv
import io
import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import spreadnet as sn
from spreadnet.data.people import NA_LIKE
from spreadnet.data.repairs import RULES
from spreadnet.data.spreadsheet import write_csv
from spreadnet.text import printable

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

ids = st.text("ab07 é字=+-@'\",;\t\r\n$\x1b\u202e", min_size=1, max_size=5).filter(
    lambda name: name == name.strip() and name not in NA_LIKE and not re.fullmatch(r"-?\d+,0+", name)
)
messy_rows = st.lists(
    st.tuples(
        st.sampled_from([*"abcdef", ""]),
        st.sampled_from(["-1", "0", "1", "2", "3", "", "inf"]),
        st.sampled_from([*"abcdef", "", "", "zed"]),
    ),
    min_size=1,
    max_size=12,
)


@st.composite
def trees(draw):
    """Clean rows with ties and some unknown infectors. The root is strictly first."""
    names = draw(st.lists(ids, min_size=3, max_size=8, unique=True))
    rows = [(names[0], 0.0, None)]
    for name in names[1:]:
        time = max(rows[-1][1] + draw(st.sampled_from([0, 0, 0.5, 7])), 0.5)
        rows.append((name, time, draw(st.sampled_from([None, *(row[0] for row in rows)]))))
    return rows


def as_csv(rows, delimiter=",", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([("id", "time", "infector"), *rows])
    return io.BytesIO(text.getvalue().encode(encoding))


def attempt(source, **options):
    """The cascades in `source`, or none if it is refused in one printable line."""
    try:
        return sn.read_many(source, keep_small=True, outside_infectors=True, **options)
    except sn.InputError as error:
        assert printable(error) == str(error)
        return []


@seeded
@given(trees(), st.data(), st.sampled_from(",;\t|"), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_clean_tree_survives_any_dialect_and_row_order(people, rows, data, delimiter, encoding):
    frame = pd.DataFrame(rows, columns=["id", "time", "infector"])
    write_csv(frame.iloc[data.draw(st.permutations(range(len(rows))))], written := io.StringIO())
    _, *cells = csv.reader(io.StringIO(written.getvalue(), newline=""))
    assert not any(re.match(r"[=+@]|-(?!\d+$)", cell) for row in cells for cell in row)
    cascade = sn.read(as_csv(cells, delimiter, encoding), strict=True)
    assert set(people(cascade)) == set(rows)
    assert people(cascade) == people(sn.read(frame))


@settings(seeded, max_examples=500)
@given(messy_rows, st.data(), st.booleans())
def test_messy_rows_give_a_valid_cascade_and_add_up(people, rows, data, blank_is_never):
    found = attempt(as_csv(rows), blank_is_never=blank_is_never)
    shuffled = attempt(as_csv(data.draw(st.permutations(rows))), blank_is_never=blank_is_never)
    assert len(found) == len(shuffled)
    for cascade, twin in zip(found, shuffled, strict=True):
        assert (cascade.times[:-1] <= cascade.times[1:]).all()
        assert (cascade.infectors < np.arange(len(cascade))).all()
        assert (cascade.infectors[cascade.cases :] == -1).all()
        assert len(set(cascade.ids)) == len(cascade)
        aside = [row for repair in cascade.repairs if RULES[repair.kind].sets_aside for row in repair.rows]
        assert len(cascade) + len(set(aside)) == len(cascade) + len(aside) == sum(map(any, rows))
        assert set(people(cascade)) == set(people(twin))
        if not any("listed first" in note for note in cascade.notes):
            assert people(cascade) == people(twin)


@seeded
@given(
    st.lists(st.integers(0, 400), min_size=3, max_size=6, unique=True).map(sorted),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%Y-%m-%d", "%d %b %Y", "%b %d, %Y"]),
)
def test_dates_are_read_rightly_or_refused(days, layout):
    rows = [(f"p{day}", (datetime(2023, 6, 1) + timedelta(day)).strftime(layout), "") for day in days]
    try:
        assert sn.read(as_csv(rows)).times.tolist() == [day - days[0] for day in days]
    except sn.InputError as error:
        assert "--date-order" in str(error)


@settings(seeded, max_examples=300)
@given(
    st.lists(st.text("0129 -+/.,:;TZeh\"'\nMar\x1b", max_size=12), min_size=1, max_size=4),
    st.binary(max_size=8),
)
def test_garbage_is_read_or_refused_in_one_line(times, tail):
    content = "id,time\n" + "".join(f"p{n},{time}\n" for n, time in enumerate(times))
    for cascade in attempt(io.BytesIO(content.encode() + tail)):
        assert not np.isnan(cascade.times).any()


def test_printable_escapes_controls_and_keeps_scripts():
    assert printable("a\x1b[2J\n\u202eb") == r"a\x1b[2J\n\u202eb"
    assert printable("Zoë 字 می\u200cشود") == "Zoë 字 می\u200cشود"
