"""Nevada warranty charts: a row for each shipment, and a column for each period."""

import numpy as np
from numpy.typing import NDArray

from ..._inputs import Array
from ...errors import InputError
from .._plan import Lives, Plan
from .._spelling import words
from .._spelling.dates import month_of, readings
from .._spelling.units import unit_named, unit_of_header
from .._spelling.values import are_periods, period_number

Periods = NDArray[np.intp]


def chart_lives(plan: Plan) -> Lives:
    """Returns as failures within a period of age, and the rest as suspensions."""
    table, column = plan.table, plan.used["shipped"]
    shipped = table.counts(column)
    returns = np.column_stack(
        [table.counts(c, blank_is_zero=True) for c in plan.periods]
    )
    filled = np.column_stack([~c.among(c.missing) for c in plan.periods])
    first, age = np.zeros((2, len(shipped)), dtype=np.intp)
    for rows in plan.groups:
        first[rows], age[rows] = _observed(plan, rows, returns[rows], filled[rows])
    ages = np.arange(returns.shape[1]) - first[:, None] + 1
    inside = (ages >= 1) & (ages <= age[:, None])
    table.refuse(
        column,
        np.flatnonzero(((returns > 0) & ~inside).any(axis=1)),
        "has returns outside the periods in which the shipment was in service",
        "Correct that, and check returns_by= if you gave it.",
    )
    returns = _per_period(plan, returns, inside)
    survivors = shipped - returns.sum(axis=1)
    table.refuse(
        column,
        survivors < 0,
        "has fewer units than were returned",
        "Correct that. If the returns are running totals, give cumulative=True.",
    )
    plan.notes.append(
        "This is a warranty chart. A return in a shipment's first period is a failure "
        "at an age between 0 and 1, and units not returned are still in service."
    )
    return Lives(
        lower=np.append(ages[inside] - 1.0, age),
        upper=np.append(ages[inside], np.full(len(age), np.inf)),
        counts=np.append(returns[inside], survivors),
        rows=np.append(np.nonzero(inside)[0], np.arange(len(age))),
        unit=_unit(plan),
    )


def _observed(
    plan: Plan, rows: NDArray[np.intp], returns: Array, filled: NDArray[np.bool_]
) -> tuple[Periods, Periods]:
    """The column of each shipment's first period, and how many periods it has had."""
    width = int(np.flatnonzero(filled.any(axis=0)).max(initial=-1)) + 1
    filled, steps = filled[:, :width], np.arange(len(rows))
    by, lengths = plan.request.returns_by, filled.sum(axis=1)
    is_dated = period_number(plan.periods[0].header) is None
    starts = _starts_from_months(plan, rows) if is_dated and by != "age" else None
    if _is_staircase(lengths, width, bool((returns[:, :width][filled] == 0).any())):
        columns = np.arange(width)
        may_be_ages = by == "age" or (by is None and not is_dated) or len(rows) == 1
        if may_be_ages and (filled == (columns < lengths[:, None])).all():
            return np.zeros_like(lengths), lengths
        may_be_dates = by != "age" and (lengths == width).sum() == 1
        if may_be_dates and (filled == (columns >= width - lengths[:, None])).all():
            return width - lengths, lengths
    if by == "age":
        return np.zeros_like(steps), np.minimum(max(width, len(rows)) - steps, width)
    if starts is not None or by == "date":
        starts = steps if starts is None else starts
        return starts, np.maximum(width - starts, 0)
    raise InputError(
        "The blank cells of this warranty chart do not show how long each shipment has "
        "been in service. Write 0 for a period with no returns, and leave blank the "
        "periods not observed. Or, if there is one shipment in each period, the oldest "
        "comes first and all are followed to the same day, give returns_by='age' where "
        "the columns are ages, or returns_by='date' where they are calendar periods."
    )


def _is_staircase(lengths: Periods, width: int, has_zeros: bool) -> bool:
    """Whether blanks mean 'not observed', given the filled cells of each shipment.

    They may instead mean 'no returns', unless zeros are written or the steps are even.
    """
    steps = np.diff(lengths)
    is_ordered = (steps <= 0).all() or (steps >= 0).all()
    are_full = np.minimum(lengths[1:], lengths[:-1]) == width
    is_even = (are_full | (np.abs(steps) == 1)).all()
    is_sloping = steps.any() and is_ordered
    return len(lengths) == 1 or bool(is_sloping and (has_zeros or is_even))


def _starts_from_months(plan: Plan, rows: NDArray[np.intp]) -> Periods | None:
    """Each shipment's first column, if the rows and the columns are named by month."""
    headers = [month_of(column.header) for column in plan.periods[:2]]
    for column in plan.free("date"):
        months = [month_of(column.cells[row]) or 0 for row in rows]
        if not all(months) or not headers[0] or headers[0] == headers[-1]:
            continue
        gaps = np.diff(months) % 12
        if (gaps > 6).any():  # the newest shipment comes first
            return None
        if (headers[0] - months[0]) % 12 > 1:
            raise InputError(
                f"The returns begin in {plan.periods[0]}, but the shipments in "
                f"{column.cells[rows[0]]!r}. Add the months between, with 0 where "
                "nothing was returned."
            )
        return np.append(0, np.cumsum(gaps))
    return None


def _per_period(plan: Plan, returns: Array, inside: NDArray[np.bool_]) -> Array:
    steps = np.diff(returns, axis=1, prepend=0)
    never_falls = (steps[inside] >= 0).all()
    if plan.request.cumulative is None and never_falls:
        titles = " ".join(str(x) for _, cells in plan.table.titles for x in cells)
        rises = (steps[inside] > 0).sum() - (returns * inside > 0).any(axis=1).sum()
        # Wear-out also gives a few rises in a row, but seldom five with no fall.
        if rises >= 5 or words.mentions(titles, words.CUMULATIVE):
            raise InputError(
                "The returns of a shipment never fall from one period to the next, so "
                "they may be running totals. Give cumulative=True if they are, or "
                "cumulative=False if each cell has the returns of one period."
            )
    if not plan.request.cumulative:
        return returns
    falling = np.flatnonzero(((steps < 0) & inside).any(axis=1))
    plan.table.refuse(plan.times, falling, "has a running total of returns that falls")
    return np.where(inside, steps, 0)


def _unit(plan: Plan) -> str | None:
    """The length of a period, if the headers or the labels of the rows show it."""
    if given := plan.request.unit:
        return unit_named(str(given)) or str(given)
    headers = [column.header for column in plan.periods[:2]]
    days = [readings(header).get("ymd") for header in headers]
    if days[0] and days[-1] == days[0] + 7:
        return "weeks"
    if month_of(headers[0]):
        return "months"
    word = headers[0].strip("0123456789 _")
    labels = [c for c in plan.free() if c.index < plan.periods[0].index]
    units = [unit_named(word), *(unit_of_header(c.header) for c in labels)]
    for column in plan.free("date"):
        if len(column.cells) > 1 and are_periods(column.cells[:2]):
            is_monthly = len({*map(month_of, column.cells[:2])}) > 1
            units.append("months" if is_monthly else None)
    return next(filter(None, units), None)
