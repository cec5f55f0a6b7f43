"""Times in files, and moments and durations in flags."""

import math
from datetime import date, datetime, timedelta

import pandas as pd
import pytest

import spreadnet as sn
from spreadnet.data.moments import format_moment, parse_duration, parse_moment

MOMENTS = [datetime(2024, 3, 2, 6), datetime(2024, 3, 5, 12), datetime(2024, 3, 27, 18)]


def table(*times, header="time"):
    return f"id;{header}\n" + "".join(f"p{n};{time}\n" for n, time in enumerate(times))


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M UTC",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y, %H:%M:%S",
        "%d-%b-%y %H:%M",
        "%B %d, %Y at %I:%M %p",
        "%a %b %d %H:%M:%S +0000 %Y",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%Y%m%d%H%M%S",
    ],
)
def test_spellings_of_dates(layout, read_text):
    cascade = read_text(table(*(moment.strftime(layout) for moment in MOMENTS)))
    assert cascade.times.tolist() == [0.25, 3.5, 25.75]
    assert (cascade.unit, cascade.origin[:19]) == ("days", "2024-03-02T00:00:00")


def test_zones_are_compared_as_instants(read_text):
    cascade = read_text(table("2024-03-02T00:00+02:00", "2024-03-02 04:00 GMT+0", "2024-03-02 05:00 EST"))
    assert (cascade.times.tolist(), cascade.origin) == ([0, 0.25, 0.5], "2024-03-02T00:00:00+02:00")
    assert parse_moment("2024-03-03", cascade, "--by") == 1


def test_date_and_clock_in_two_columns(read_text):
    text = "id,date,time\na,2024-03-01,18:00\nb,2024-03-02,6:00\nc,2024-03-03,12:00\n"
    assert read_text(text).times.tolist() == [0.75, 1.25, 2.5]


def test_excel_day_numbers_need_a_date_heading(read_text):
    assert read_text(table(45353, 45354, 45360, header="date")).origin == "2024-03-02T00:00:00"
    assert read_text(table(45353, 45354, 45360)).times.tolist() == [45353, 45354, 45360]


def test_typed_dates_and_durations():
    frame = pd.DataFrame({"id": list("abcd"), "time": pd.to_datetime([*MOMENTS, None]).tz_localize("UTC")})
    assert sn.read(frame).times.tolist() == [0.25, 3.5, 25.75]
    cascade = sn.read(frame.assign(time=frame.time - frame.time.min()), time_unit="h")
    assert (cascade.times.tolist(), cascade.unit) == ([0, 78, 612], "hours")


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        (("01/02/2024", "01/03/2024", "01/04/2024"), {"date_order": "mdy"}, [0, 1, 2]),
        (("01/02/2024", "01/03/2024", "01/04/2024"), {"date_order": "dmy"}, [0, 29, 60]),
        (("24/03/01", "24/03/02", "24/03/20"), {"date_order": "ymd"}, [0, 1, 19]),
        (("0", "1,250", "2,500"), {"decimal": "comma"}, [0, 1.25, 2.5]),
        (("0", "1,250", "2,500"), {"decimal": "point"}, [0, 1250, 2500]),
        (("0", "1.250", "2.500"), {"decimal": "comma"}, [0, 1250, 2500]),
    ],
)
def test_ambiguous_times_need_their_flag(times, options, expected, read_text):
    ((name, value),) = options.items()
    with pytest.raises(sn.InputError, match=f"--{name.replace('_', '-')} {value}"):
        read_text(table(*times))
    assert read_text(table(*times), **options).times.tolist() == expected


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (("0", "soon", "2"), "row 3: time 'soon' is not a number"),
        (("0.5", "1,5", "2.5"), "row 3: time '1,5' does not have the decimal point"),
        (("0", "-999", "2"), "row 3.*--never=-999"),
        (("0", "1e999", "2"), "row 3.*not a finite number"),
        (("2024-03-01", "2024-02-30", "2024-03-03"), "row 3: time '2024-02-30'"),
        (("2024-03-01", "7", "2024-03-03"), "row 3: time '7'"),
        (("25/03/2024", "26/03/2024", "03/27/2024"), "row 4.*day/month/year"),
        (("3 March", "4 March", "5 March"), "with a year"),
        (("09:00", "10:00", "11:00"), "has no date"),
        (("2024-03-01T09:00Z", "2024-03-01T10:00", "2024-03-01T11:00Z"), "row 3.*no time zone"),
        (("2024-03-01 09:00 IST",) * 3, "several meanings"),
        (("", "NA", ""), "holds no times"),
    ],
)
def test_unreadable_time_names_row_and_value(times, message, read_text):
    with pytest.raises(sn.InputError, match=message):
        read_text(table(*times))


def test_never_codes(read_text):
    cascade = read_text(table(1, 2, 3, "18.0", "no", 180), never=[18, "no"])
    assert cascade.times.tolist() == [1, 2, 3, 180, math.inf, math.inf]


def test_moments_and_durations_of_a_dated_cascade(read_text):
    cascade = read_text(table(*MOMENTS))
    for value in ("2024-03-04", "4 March 2024", date(2024, 3, 4), 2, "48h"):
        assert parse_moment(value, cascade, "--by") == 2
    durations = ("day", "1 week", "6h", "year", 2, timedelta(hours=12))
    assert [parse_duration(value, cascade, "--resolution") for value in durations] == [
        1,
        7,
        0.25,
        365.25,
        2,
        0.5,
    ]
    assert [format_moment(t, cascade) for t in (2, 2.5, math.inf)] == [
        "2024-03-04",
        "2024-03-04 12:00",
        "never",
    ]
    for value in ("03/04/2024", "20240304", "2024-03-04T00:00Z", "soon", "", "nan"):
        with pytest.raises(sn.InputError, match=r"^--by"):
            parse_moment(value, cascade, "--by")


def test_moments_and_durations_of_a_numeric_cascade(read_text):
    plain, minutes = read_text(table(0, 1, 2)), read_text(table(0, 1, 2), time_unit="min")
    assert parse_duration("2 hours", minutes, "--resolution") == 120
    assert [format_moment(1.5, plain), format_moment(1, minutes)] == ["1.5", "1 minute"]
    for value, message in (("day", "--time-unit"), (0, "positive"), ("-1", "positive")):
        with pytest.raises(sn.InputError, match=message):
            parse_duration(value, plain, "--resolution")
    with pytest.raises(sn.InputError, match="not dates"):
        parse_moment("2024-03-04", minutes, "--by")
