from datetime import datetime, timezone
from zoneinfo import ZoneInfo

import pytest

from premis_event_service.common import instants
from premis_event_service.dates import read_event_date, read_period
from premis_event_service.errors import Invalid

SAME = object()

# Sent; served in 3.0; served in 2.3; the start.
DATES = [
    ("2020-05-13T09:14:55Z", SAME, SAME, "2020-05-13T09:14:55+00:00"),
    ("2020-05-13T09:14:55.25-05:00", SAME, SAME, "2020-05-13T09:14:55.250000-05:00"),
    ("2020-05-13 09:14:55", "2020-05-13T09:14:55", SAME, "2020-05-13T09:14:55"),
    ("2020-05-13T09:14", "2020-05-13T09:14:00", SAME, "2020-05-13T09:14:00"),
    ("2020-05-13T09:14:55+0100", "2020-05-13T09:14:55+01:00", SAME, "2020-05-13T09:14:55+01:00"),
    ("2020-05-13 09:14:55 UTC", "2020-05-13T09:14:55Z", SAME, "2020-05-13T09:14:55+00:00"),
    ("2020-05-13t09:14:55,5z", "2020-05-13T09:14:55.5Z", SAME, "2020-05-13T09:14:55.500000+00:00"),
    ("2012-1-18T13:00:00Z", "2012-01-18T13:00:00Z", SAME, "2012-01-18T13:00:00+00:00"),
    ("2012-1-8", "2012-01-08", SAME, "2012-01-08T00:00:00"),
    (
        "2012/1/8 9:05:3.5+1:00",
        "2012-01-08T09:05:03.5+01:00",
        SAME,
        "2012-01-08T09:05:03.500000+01:00",
    ),
    ("2012-1-8/2012-2-9", "2012-01-08/2012-02-09", "2012-01-08", "2012-01-08T00:00:00"),
    ("2020-05-13T24:00:00", SAME, SAME, "2020-05-14T00:00:00"),
    ("2016-12-31T23:59:60Z", SAME, "2016-12-31T23:59:59Z", "2016-12-31T23:59:59+00:00"),
    ("2020-05-13", SAME, SAME, "2020-05-13T00:00:00"),
    ("2020-05-13+02:00", SAME, SAME, "2020-05-13T00:00:00+02:00"),
    ("2020-05", SAME, SAME, "2020-05-01T00:00:00"),
    ("2020", SAME, SAME, "2020-01-01T00:00:00"),
    ("20200513", SAME, SAME, "2020-05-13T00:00:00"),
    ("20200513T091455", SAME, SAME, "2020-05-13T09:14:55"),
    ("20200513T091455Z", "2020-05-13T09:14:55Z", SAME, "2020-05-13T09:14:55+00:00"),
    ("20200513091455", "2020-05-13T09:14:55", SAME, "2020-05-13T09:14:55"),
    ("2004/2006-08", SAME, SAME, "2004-01-01T00:00:00"),
    ("2004-06/OPEN", SAME, SAME, "2004-06-01T00:00:00"),
    ("2020-05-13/2020-05-20", SAME, "2020-05-13", "2020-05-13T00:00:00"),
    ("2020-05-13/20", SAME, "2020-05-13", "2020-05-13T00:00:00"),
    ("2020-05-13T09:00:00Z/PT2H", SAME, "2020-05-13T09:00:00Z", "2020-05-13T09:00:00+00:00"),
    ("P1M/2020-05-13", SAME, "2020-04-13T00:00:00", "2020-04-13T00:00:00"),
    ("2020-05-13T09:00:00Z/2020-05-13T10:00:00Z", SAME, SAME, "2020-05-13T09:00:00+00:00"),
    ("2004?", SAME, SAME, "2004-01-01T00:00:00"),
    ("199?", SAME, SAME, "1990-01-01T00:00:00"),
    ("2004-06~", SAME, SAME, "2004-06-01T00:00:00"),
    ("200412??", SAME, SAME, "2004-12-01T00:00:00"),
    ("2004-06-11?", SAME, "2004-06-11", "2004-06-11T00:00:00"),
    ("19XX", SAME, "1900-01-01", "1900-01-01T00:00:00"),
    ("OPEN", SAME, SAME, None),
    ("UNKNOWN", SAME, "OPEN", None),
    ("UNKNOWN/2006", SAME, SAME, None),
    ("../2006-01-02", SAME, "OPEN", None),
]


@pytest.mark.parametrize(("sent", "version_3", "version_2", "start"), DATES)
def test_a_date_is_repaired_and_indexed_at_its_start(sent, version_3, version_2, start):
    date = read_event_date(f"\n  {sent} ")
    version_3 = sent if version_3 is SAME else version_3
    assert date.text == version_3
    assert date.version_2 == (version_3 if version_2 is SAME else version_2)
    assert (date.start and date.start.isoformat()) == start
    assert read_event_date(date.text) == date


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ("", "missing or empty"),
        ("03/04/2020", "ambiguous"),
        ("3.4.20 10:00", "ambiguous"),
        ("last Tuesday", "not a date"),
        ("200405", "not a date"),
        ("2020/05", "not a date"),
        ("٢٠٢٠", "not a date"),
        ("OPEN/soon", "not a date"),
        ("2021-02-29", "not a real date"),
        ("2012-18-1", "not a real date"),
        ("2020-13", "not a real date"),
        ("2020-00?", "not a real date"),
        ("0000-01-01", "not a real date"),
        ("2020-05-13T25:00:00", "not a real date"),
        ("2020-05-13T10:00:00+15:00", "at most 14:00"),
        ("9999-12-31T24:00:00", "not a real date"),
        ("P99999999999Y/2020", "not a real date"),
    ],
)
def test_a_bad_date_is_refused_with_its_cause(sent, cause):
    with pytest.raises(Invalid, match=cause):
        read_event_date(sent)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2017", "2017-01-01 06:00:00", "2018-01-01 05:59:59.999999"),
        ("2016-02", "2016-02-01 06:00:00", "2016-03-01 05:59:59.999999"),
        ("05/13/2017", "2017-05-13 05:00:00", "2017-05-14 04:59:59.999999"),
        ("5/13/17", "2017-05-13 05:00:00", "2017-05-14 04:59:59.999999"),
        ("2021-11-07", "2021-11-07 05:00:00", "2021-11-08 05:59:59.999999"),
        ("2017-05-13T10:00Z", "2017-05-13 10:00:00", "2017-05-13 10:00:59.999999"),
        ("2017-05-13 10:00", "2017-05-13 15:00:00", "2017-05-13 15:00:59.999999"),
        ("2017-05-13T10:00:00 01:00", "2017-05-13 09:00:00", "2017-05-13 09:00:00.999999"),
        ("2017-05-13T10 01", "2017-05-13 09:00:00", "2017-05-13 09:59:59.999999"),
        ("2017-05-13T10:00:00.5Z", "2017-05-13 10:00:00.500000", "2017-05-13 10:00:00.599999"),
    ],
)
def test_a_period_covers_all_that_it_names(text, first, last):
    ends = read_period(text, ZoneInfo("America/Chicago"))
    assert [str(instants.to_datetime(end).replace(tzinfo=None)) for end in ends] == [first, last]


def test_the_ends_of_the_calendar_do_not_overflow():
    assert read_period("9999", timezone.utc)[1] == instants.from_datetime(datetime.max)
    first = read_period("0001-01-01T00:00:00+14:00", timezone.utc)[0]
    assert instants.to_datetime(first, ZoneInfo("America/Chicago")).year == 1
