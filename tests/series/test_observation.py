import numpy as np
import pandas as pd
import pytest

import evtlab as evt
from evtlab.series.calendars import CFTIME, CIVIL

DAYS = pd.date_range("2001-01-01", "2010-12-31")
WINTERS = pd.date_range("2000-12-01", "2010-05-31")
HOURS = pd.date_range("2001-01-01", "2003-01-01", freq="h", inclusive="left")
PEAKS = pd.to_datetime(["2000-11-03", "2002-01-10", "2002-12-24", "2004-06-01", "2005-03-09"])


def series(index):
    return pd.Series(np.arange(len(index), dtype=float), index)


@pytest.mark.parametrize(
    ("index", "sampling", "years"),
    [
        (DAYS, "regular", 10),
        (DAYS[::-1], "regular", 10),
        (DAYS.to_period(), "regular", 10),
        (pd.Index(DAYS.date), "regular", 10),
        (DAYS[~DAYS.year.isin([2003, 2004, 2008])], "regular", 7),
        (DAYS[DAYS.day_of_week < 5], "regular", 10),
        (DAYS[::7], "regular", 10),
        (DAYS[DAYS.is_month_end], "regular", 10),
        (DAYS[DAYS.is_month_start][:60], "regular", 5),
        (WINTERS[WINTERS.month.isin([12, 1, 2, 3, 4, 5])], "regular", 10),
        (HOURS, "regular", 2),
        (HOURS.tz_localize("UTC").tz_convert("Europe/London"), "regular", 2),
        (HOURS[(HOURS.hour >= 9) & (HOURS.hour < 17) & (HOURS.day_of_week < 5)], "regular", 2),
        (pd.DatetimeIndex(np.arange("1500", "1510", dtype="datetime64[D]")), "regular", 10),
        (DAYS[np.random.default_rng(0).random(DAYS.size) < 0.4], "events", 10),
        (PEAKS, "annual peaks", 5),
        (pd.Index([1990, 1991, 1992, 1993, 1996], name="year"), "annual peaks", 5),
    ],
)
def test_the_sampling_and_the_years(index, sampling, years):
    time = evt.observed_time(series(index))
    assert time.sampling == sampling and time.years == pytest.approx(years, rel=0.003)


def test_missing_values_are_unobserved_and_do_not_turn_a_series_into_events():
    hourly = series(HOURS).mask(np.random.default_rng(1).random(HOURS.size) < 0.4)
    assert evt.observed_time(hourly).years == pytest.approx(hourly.count() / 24 / 365.2425)


def test_the_user_can_overrule_the_guess():
    gappy = series(DAYS[~DAYS.year.isin([2003, 2004, 2008])])
    assert evt.observed_time(gappy, sampling="events").years == pytest.approx(10, rel=1e-3)
    sparse = series(DAYS[np.random.default_rng(0).random(DAYS.size) < 0.7])
    assert evt.observed_time(sparse, sampling="regular").years == pytest.approx(sparse.size / 365.2425)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pd.Series([1.0, 2.0]), "indexed by dates"),
        (series(pd.to_datetime(["2001-01-01", None, "2001-01-03"])), "1 missing date"),
        (series(DAYS[:1]), "fewer than two times"),
    ],
)
def test_bad_input(data, cause):
    with pytest.raises(evt.EVTError, match=cause):
        evt.observed_time(data)


@pytest.mark.parametrize("calendar", [CIVIL, CFTIME["360_day"]], ids=["civil", "360 days"])
def test_the_months_of_a_long_series_are_those_of_its_pieces(calendar):
    times = pd.date_range("1968-12-30 23:00", periods=30_000, freq="47min").to_numpy()
    assert calendar.months(times).tolist() == np.concatenate([*map(calendar.months, np.split(times, 10))]).tolist()
