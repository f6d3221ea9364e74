"""How often a record was read: at one step, at a step that changes or wanders, or whenever something happened."""

from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..support.inputs import BoolArray, FloatArray
from .calendars import CIVIL, DAY, Calendar, Dates

Sampling: TypeAlias = Literal["auto", "regular", "events"]
SAMPLINGS = get_args(Sampling)
USUAL = 0.75  # the share of gaps that must equal the step for a record to count as regular
WANDER = 0.25  # a gap within this share of the step counts as one step
STRETCH = 12  # gaps from which a local step is judged
LONGEST_LOCAL_STEP = 45  # days
EVERY_DAY = np.ones(7, dtype=bool)


class Cadence(NamedTuple):
    """What the distinct, sorted times of a record say of its sampling."""

    step: np.timedelta64 | None  # the commonest gap, in calendar months if it is that long; None for events
    week: BoolArray = EVERY_DAY  # the days, from Monday, on which it is read
    local: FloatArray | None = None  # in days, the step after each time, if that changes or the clock wanders

    @property
    def in_months(self) -> bool:
        """Whether the step is a number of calendar months."""
        return self.step is not None and np.datetime_data(self.step.dtype)[0] == "M"

    @property
    def changes(self) -> bool:
        """Whether one part of the record was read much more often than another."""
        return self.local is not None and self.local.max() > 1.5 * self.local.min()


def cadence(stamps: Dates, sampling: Sampling, calendar: Calendar) -> Cadence:
    """The step of these distinct, sorted times."""
    if sampling == "events" or stamps.size < 2:
        return Cadence(None)
    gaps = np.diff(stamps)
    usual_days = np.median(gaps / DAY)
    by_month = usual_days >= 28 and (months := np.diff(calendar.months(stamps))).min() > 0
    week = working_week(stamps) if usual_days < 5 else EVERY_DAY
    gaps = months.astype("timedelta64[M]") if by_month else working_gaps(stamps, week)
    counts = pd.Series(gaps.astype(np.int64)).value_counts().drop(0, errors="ignore")
    step = counts.index[counts == counts.max()].to_numpy().min(keepdims=True).astype(gaps.dtype)[0]
    is_exact = counts.max() >= USUAL * counts.sum()
    if not by_month and counts.size > 1:
        found = Cadence(step, week, _local_steps(gaps / DAY))
        if found.local is not None and (found.changes or not is_exact):
            return found
    return Cadence(step, week) if is_exact or sampling == "regular" else Cadence(None)


def working_week(stamps: Dates) -> BoolArray:
    """The days of the week on which a record is read. A stray value on another day does not make that day one."""
    if np.ptp(stamps) < 14 * DAY:
        return EVERY_DAY
    counts = np.bincount((stamps.astype("datetime64[D]").astype(np.intp) + 3) % 7, minlength=7)
    week = counts > counts.max() / 5
    return week if week.sum() >= 3 else EVERY_DAY


def working_gaps(times: Dates, week: BoolArray) -> NDArray[np.timedelta64]:
    """The gaps between sorted times, less the days on which the record is never read."""
    if week.all():
        return np.diff(times)
    days = times.astype("datetime64[D]")
    closed = np.diff(days) - np.busday_count(days[:-1], days[1:], weekmask=week.tolist()) * DAY
    return np.maximum(np.diff(times) - closed, 0 * DAY)


def _local_steps(gaps: FloatArray) -> FloatArray | None:
    """The step after each time, if most gaps are near the step of their own stretch or of one beside it."""
    stretches = gaps[: gaps.size // STRETCH * STRETCH].reshape(-1, STRETCH)
    if len(stretches) < 2:
        return None
    middle = np.median(stretches, axis=1, keepdims=True)
    is_steady = (np.abs(stretches - middle) < WANDER * middle).sum(axis=1) >= STRETCH - 2
    own = pd.Series(middle[:, 0]).where(is_steady & (middle[:, 0] < LONGEST_LOCAL_STEP))
    stretch = np.minimum(np.arange(gaps.size) // STRETCH, len(own) - 1)
    before, after = (steps.to_numpy()[stretch] for steps in (own.shift(1).ffill(), own.shift(-1).bfill()))
    local = own.ffill().bfill().to_numpy()[stretch]
    for other in (before, after):  # where the step changes, a stretch holds gaps of both sizes
        local = np.where(np.abs(gaps - other) < np.minimum(WANDER * other, np.abs(gaps - local)), other, local)
    if np.mean(np.abs(gaps - local) < WANDER * local) < USUAL:
        return None
    coarser = np.fmax(before, after)
    local = np.where((1.5 * local < gaps) & (gaps < coarser), gaps, local)  # the gap that joins two steps is no hole
    return np.append(local, local[-1])


def distinct(times: Dates) -> Dates:
    """As np.unique, which is slow to notice that a record is already in order."""
    return times if (times[1:] > times[:-1]).all() else np.unique(times)


def steps_between(times: Dates, sampling: Sampling, calendar: Calendar = CIVIL) -> FloatArray:
    """The steps from each of these sorted times to the next: 1, or more across a gap in a regular record."""
    return count_steps(times, cadence(distinct(times), sampling, calendar), calendar)


def count_steps(times: Dates, found: Cadence, calendar: Calendar) -> FloatArray:
    """The same, given the cadence. Events are one step apart, unless 20 mean waits pass without one."""
    stamps = distinct(times)
    if stamps.size < 2:
        return np.ones(times.size - 1)
    if found.step is None:
        mean_wait = np.median(np.diff(stamps) / DAY) / np.log(2)  # as it would be in a Poisson process
        waits = np.diff(times) / DAY / mean_wait
        return np.where(waits > 20, np.round(waits), 1)
    if found.in_months:
        steps = np.diff(calendar.months(times)) / found.step.astype(int)
    else:
        step = found.step / DAY if found.local is None else found.local[np.searchsorted(stamps, times[:-1])]
        steps = working_gaps(times, found.week) / DAY / step
    return np.maximum(np.round(steps), 1)
