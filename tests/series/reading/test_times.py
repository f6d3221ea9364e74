import numpy as np
import pandas as pd
import pytest

import evtlab as evt
from tests.series.reading.files import check, read


def dated(*cells):
    return "\n".join(["date\tx", *(f"{cell}\t{i}.5" for i, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("13022001", "2001-02-13"),
        ("200102131230", "2001-02-13 12:30"),
        ("01.02.2001", "2001-02-01"),
        ("2/13/2001 12:05 AM", "2001-02-13 00:05"),
        ("Tuesday, February 13, 2001", "2001-02-13"),
        ("13. März 2001", "2001-03-13"),
        ("3rdFeb2001", "2001-02-03"),
        ("21stAugust2001", "2001-08-21"),
        ("2001-02", "2001-02-01"),
        ("2001-02-13 24:00", "2001-02-14"),
        ("2001-02-13T06:00:00.5Z", "2001-02-13 06:00:00.5+00:00"),
        ("2001-02-13 06:00 -0330", "2001-02-13 09:30+00:00"),
        ("0622-07-01", "0622-07-01"),
        ("31/12/2500", "2500-12-31"),
    ],
)
def test_spellings(cell, time):
    check(read(dated(cell)), [0.5], [time])


def test_day_or_month_first_is_asked():
    text = dated("01/02/2001", "03/04/2001")
    with pytest.raises(evt.EVTError, match=r"line 2: .*day_first=True"):
        read(text)
    check(read(text, day_first=True), [0.5, 1.5], ["2001-02-01", "2001-04-03"])
    check(read(text, day_first=False), [0.5, 1.5], ["2001-01-02", "2001-03-04"])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2001-02-28", "2001-02-29"], "line 3"),
        (["13/01/2001", "14/01/2001", "01/15/2001"], "day comes first.*line 2.*month on others.*line 4"),
        (["2001-01-01 06:30:15", "2001-01-01 06:30:75"], "line 3"),
        (["2001-01-01", "", "2001-01-03"], "line 3"),
        (["2001-01-01 00:00Z", "2001-01-01 01:00Z", "2001-01-01 02:00"], "line 4.*zone"),
        (["01-01-30", "01-01-31", "01-02-01", "01-02-02"], "year first"),
    ],
)
def test_a_wrong_date_is_refused(cells, message):
    with pytest.raises(evt.EVTError, match=message):
        read(dated(*cells))


@pytest.mark.parametrize(
    ("cells", "times", "message"),
    [
        (["31/12/99", "01/01/00"], ["1999-12-31", "2000-01-01"], "two digits"),
        (["36892", "36893.25"], ["2001-01-01", "2001-01-02 06:00"], "spreadsheet"),
        (["2000/01", "2001/02"], [2001, 2002], "in which it ends"),
        (["1998-1999", "1999-2000"], [1999, 2000], "in which it ends"),
        (["2001Q1", "2001Q2"], None, "undated"),
    ],
)
def test_a_guess_comes_with_a_warning(cells, times, message):
    with pytest.warns(evt.EVTWarning, match=message):
        check(read(dated(*cells)), [0.5, 1.5], times)


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("date,time,x\n2001-02-13,06:00,1\n2001-02-13,06:30,2", None),
        ("date,time,x\n2001-02-13,0600,1\n2001-02-13,0630,2", None),
        ("a,b,x\n2001-02-13,06:00,1\n2001-02-13,06:30,2", ["a", "b"]),
        ("Tag;Monat;Jahr;Stunde;Minute;x\n13;Feb;2001;6;0;1\n13;Feb;2001;6;30;2", None),
        ("a b c d e x\n2001 2 13 6 0 1\n2001 2 13 6 30 2", list("abcde")),
    ],
)
def test_times_over_several_columns(text, time):
    check(read(text, time=time), [1, 2], ["2001-02-13 06:00", "2001-02-13 06:30"])


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Adelaide"])
@pytest.mark.parametrize("step", ["B", "h"])
def test_summer_and_winter_offsets_keep_both_the_local_clock_and_the_moment(zone, step):
    times = pd.date_range("2001", "2002-06", freq=step, tz=zone)
    index = read(pd.Series(1.5, times).to_csv()).index
    assert list(index.tz_localize(None)) == list(times.tz_localize(None))
    assert list(index.tz_convert("UTC")) == list(times.tz_convert("UTC"))


def test_a_file_with_offsets_covers_its_whole_span():
    times = pd.bdate_range("2001", "2020-12-31", tz="Europe/Berlin")
    assert evt.observed_time(read(pd.Series(1.5, times).to_csv())).years == pytest.approx(20, abs=0.02)


def test_offsets_of_no_zone_keep_the_clock_and_those_of_two_places_become_utc():
    cells = ["2001-01-01 00:00+02:00", "2001-01-02 00:00+01:00", "2001-01-03 00:00+02:00"]
    check(read(dated(*cells)), [0.5, 1.5, 2.5], ["2001-01-01", "2001-01-02", "2001-01-03"])
    series = read(dated("2001-01-01 09:00+09:00", "2001-01-01 01:00-05:00"))
    assert [str(time) for time in series.index] == ["2001-01-01 00:00:00+00:00", "2001-01-01 06:00:00+00:00"]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("year,month,day,time,x", "%Y,%m,%d,%H%M"),
        ("year,month,day,time,x", "%Y,%m,%d,%H:%M"),
        ("year,month,day,hour,x", "%Y,%m,%d,%H00"),
        ("year,doy,hhmm,x", "%Y,%j,%H%M"),
        ("year,doy,hour,x", "%Y,%j,%H"),
        ("date,Time (GMT),x", "%Y/%m/%d,%H%M"),
        ("date,x", "%Y-%m-%d %H%M"),
        ("", "%Y,%m,%d,%H"),
        ("", "%Y%m%d,%H"),
        ("", "%Y-%m-%d,%H%M"),
    ],
)
def test_hours_however_they_are_written(header, spelling):
    times = pd.date_range("2001-01-30", periods=100, freq="h")
    check(read("\n".join([header, *(f"{time:{spelling}},1.5" for time in times)])), [1.5] * 100, times)


def test_hhmm_is_seen_when_every_sampled_row_is_at_midnight():
    times = pd.date_range("2001", periods=11_600, freq="h")  # one row in 24 is sampled
    assert list(read("\n".join(["date,time,x", *times.strftime("%Y-%m-%d,%H%M,1.5")])).index) == list(times)


@pytest.mark.parametrize("title", ["", "Flows\n"])
def test_four_digits_after_a_date_and_a_space_are_a_value(title):
    text = title + "2001-01-01 1030\n2001-01-02 1145\n2001-01-03 1200"
    check(read(text), [1030, 1145, 1200], pd.date_range("2001", periods=3))


def test_an_hour_needs_no_repeated_date_but_hours_are_a_value():
    check(read("date,hour,x\n2001-01-01,5,1\n2001-02-01,17,2"), [1, 2], ["2001-01-01 05:00", "2001-02-01 17:00"])
    check(read("date,hours,x\n2001-01-01,5,1\n2001-02-01,17,2", column="x"), [1, 2], ["2001-01-01", "2001-02-01"])


def test_day_first_may_be_any_number_that_equals_true():
    check(read(dated("01/02/2001"), day_first=1.0), [0.5], ["2001-02-01"])


DAYS = pd.date_range("2003", "2004-12-31")


@pytest.mark.parametrize("header", ["", "year;x"])
@pytest.mark.parametrize(
    ("years", "times"),
    [
        (2001 + np.arange(30) / 12, pd.date_range("2001", periods=30, freq="MS")),
        (2001 + np.arange(0.5, 30) / 12, pd.date_range("2001", periods=30, freq="MS")),
        (2001 + np.arange(30) / 4, pd.date_range("2001", periods=30, freq="QS")),
        (2001.5 + np.arange(30), range(2001, 2031)),
        ([y + m / 100 for y in (2001, 2002) for m in range(1, 13)], pd.date_range("2001", periods=24, freq="MS")),
        (DAYS.year + (DAYS.day_of_year - 1) / (365 + DAYS.is_leap_year), DAYS),
        (DAYS.year + (DAYS.day_of_year - 0.5) / (365 + DAYS.is_leap_year), DAYS),
    ],
)
def test_decimal_years(header, years, times):
    check(read("\n".join([header, *(f"{year:.4f};1.5" for year in years)])), [1.5] * len(times), times)


@pytest.mark.parametrize("text", ["year,x\n2001.04,\n2001.12,", "date,time,x\n2001-01-01,0630,\n2001-01-01,1230,"])
def test_times_are_not_taken_for_the_values_of_an_empty_column(text):
    with pytest.raises(evt.EVTError, match="no column holds numbers"):
        read(text)


def test_levels_in_even_steps_are_not_decimal_years():
    check(read("level,x\n" + "".join(f"{1900 + i / 4},1\n" for i in range(9)), column="x"), [1] * 9)


def test_a_calendar_of_360_days_is_named_and_its_way_out_gives_yearly_maxima():
    days = [f"{year}-{month:02}-{day:02}" for year in (2031, 2032) for month in range(1, 13) for day in range(1, 31)]
    with pytest.raises(evt.EVTError, match=r"360-day calendar.*time=False.*block_size=360"):
        read(dated(*days))
    assert list(evt.block_maxima(read(dated(*days), time=False), block_size=360)) == [359.5, 719.5]


def test_dates_that_a_spreadsheet_half_converted_are_warned_of():
    days = pd.date_range("2001", periods=60)
    with pytest.warns(evt.EVTWarning, match="swapped the day and the month"):
        read(dated(*(f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days)))


def test_rows_are_sorted_and_repeats_are_kept():
    check(read(dated(2003, 2001, 2004, 2004)), [1.5, 0.5, 2.5, 3.5], [2001, 2003, 2004, 2004])
