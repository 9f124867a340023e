"""Read life data and growth-test times from the files that engineers keep.

The rule is that every column and every row is used, known to be harmless, or asked
about. There are five steps:

1. ``_files`` turns a file into a ``Table`` of columns of cells.
2. ``_roles`` makes a ``Plan``, which gives the columns their roles.
3. ``_lives`` turns the rows into ``Lives``.
4. ``_account`` checks all that is left over.
5. ``_result`` makes life data that say how they were read.

Steps 2 and 3 raise an error where the table shows a sign of another reading. They
cannot know every sign, so step 4 warns of whatever it cannot show to be harmless.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from .._inputs import Array
from ..errors import InputError
from ._account import doubts, growth_doubts
from ._files.limits import within_memory
from ._groups import split
from ._growth import growth_times
from ._lives import read_lives
from ._lives.warranty import chart_lives
from ._plan import Lives, Plan
from ._request import Choice, Request, listed
from ._result import TableData, failure_modes
from ._roles import make_plan

__all__ = ["read_growth_times", "read_life_data", "read_life_groups"]


@within_memory
def read_life_data(
    path: Any,
    *,
    time: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: Any = None,
    date_order: str | None = None,
    unit: str | None = None,
    entry: Choice = None,
    status: Choice = None,
    failed: Any = None,
    suspended: Any = None,
    left_censored: Any = None,
    mode: Choice = None,
    count: Choice = None,
    suspension_count: str | None = None,
    at_risk: str | None = None,
    survivors: str | None = None,
    inspected: str | None = None,
    readouts: bool | None = None,
    cumulative: bool | None = None,
    shipped: str | None = None,
    returns_by: str | None = None,
    ignore: str | Sequence[str] = (),
    skip_rows: Iterable[int] = (),
    keep_rows: Iterable[int] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> TableData:
    """Read life data from a CSV, TSV or xlsx file, a DataFrame or a dict of columns.

    Start with the path alone. Where the table could be read in two ways, the error
    names the argument that settles it. Print the result to see how it was read. A
    column is named by its header or by its letter.

    Parameters
    ----------
    path : str, path, DataFrame or dict
        The table.
    time : str, optional
        The column of times, such as 120, 120 h, 41:30, 120+ or 100-200.
    lower, upper : str, optional
        The columns of the ages between which each failure happened.
    start, end : str, optional
        The columns of dates or meter readings whose difference is the life. Dates
        give lives in days.
    as_of : date, number, str or list, optional
        When the units with a blank end or time were last seen working: a date, an
        age or a column's header. Of a list, the first that has a value is used.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, if the dates do not show it.
    unit : str, optional
        The unit of the result, such as "hours". Times that state another unit are
        converted.
    entry : str or False, optional
        The column of the ages, or dates, at which units came under observation.
    status : str or False, optional
        The column that tells failures from suspensions. False says there is none.
    failed, suspended, left_censored : value or list, optional
        The status values of each kind; ``""`` is a blank cell. With two values, one
        argument is enough. With only ``suspended``, the other values are failures.
    mode : str or False, optional
        The column of failure modes.
    count : str or False, optional
        The column of how many units each row stands for. Beside any of the next four,
        it has the numbers of failures.
    suspension_count : str, optional
        The column of the units taken off test, still working, at each time.
    at_risk, survivors : str, optional
        The column of the units on test before, or after, each readout.
    inspected : str, optional
        The column of the units inspected, if each row is a separate set of units.
    readouts : bool, optional
        Whether each failure happened between its row's time and the time before.
    cumulative : bool, optional
        Whether the counts, or a warranty chart's returns, are running totals.
    shipped : str, optional
        The column of the units shipped, in a warranty (Nevada) chart.
    returns_by : {"age", "date"}, optional
        What a warranty chart's columns are, if its blank cells do not show it.
    ignore : str or list of str, optional
        Columns to pass over without a question or a warning.
    skip_rows, keep_rows : list of int, optional
        Rows that are not data, and rows that are data although they look like totals,
        numbered as the file shows them.
    sheet, encoding, delimiter, decimal : str, optional
        The sheet's name, the text's encoding, the mark between cells and the decimal
        mark, where the file does not show them.

    Returns
    -------
    LifeData
        With the further attributes ``unit``, ``columns``, ``passed_over``, ``notes``,
        ``is_warranty_chart`` and ``modes``. ``modes`` has life data for each failure
        mode, in which the other modes are suspensions.

    Raises
    ------
    InputError
        If the table is faulty, or could be read in more than one way.

    Warns
    -----
    UserWarning
        If a column or a row cannot be shown to be harmless: for example, remarks with
        no status, or a column that looks like a group. Settle it before you use the
        result.

    Examples
    --------
    >>> log = {
    ...     "Pump": [4711, 4725, 4790],
    ...     "Installed": ["2021-03-01", "2021-04-10", "2021-05-01"],
    ...     "Failed on": ["2021-09-17", "2022-01-05", ""],
    ... }
    >>> data = read_life_data(log, as_of="2022-06-30")
    >>> data.failures.tolist(), data.suspensions.tolist()
    ([200.0, 270.0], [425.0])
    >>> print(data)
    Life data
      units: 3
      failures: 2
      suspensions: 1
      unit of time: days
      columns used: Installed (start of life), Failed on (end of life)
      columns passed over: Pump
    """
    plan, lives = _read(Request(**locals()))
    return TableData(plan, lives, slice(None))


@within_memory
def read_life_groups(
    path: Any, *, by: str | Sequence[str], **options: Any
) -> dict[Any, TableData]:
    """Read life data for each value of a column, such as a temperature or a supplier.

    Parameters
    ----------
    path : str, path, DataFrame or dict
        The table.
    by : str or list of str
        The column, or columns, whose values tell the groups apart.
    **options
        Any argument of ``read_life_data``.

    Returns
    -------
    dict
        The life data of each group, as ``read_life_data`` returns them. A key is a
        number if all the values of its column are numbers, and a tuple if ``by`` has
        several columns. Numeric keys are in rising order, and others in the table's.

    Examples
    --------
    >>> oven = {"Temp": [125, 125, 85, 85], "Hours": ["310", "455", "870", "1000+"]}
    >>> groups = read_life_groups(oven, by="Temp")
    >>> {temperature: data.n_failures for temperature, data in groups.items()}
    {85: 1, 125: 2}
    """
    if not listed(by):
        raise InputError("by must name the column that tells the groups apart.")
    if unknown := options.keys() - read_life_data.__annotations__.keys():
        raise TypeError(f"read_life_groups has no argument {min(unknown)!r}.")
    plan, lives = _read(Request(path, by=by, **options))
    if not (groups := split(plan, lives)):
        raise InputError("There are no units: every count is 0.")
    return {key: TableData(plan, lives, sets) for key, sets in groups.items()}


def _read(request: Request) -> tuple[Plan, Lives]:
    plan = make_plan(request)
    lives = chart_lives(plan) if plan.periods else read_lives(plan)
    lives.modes = failure_modes(plan, lives)
    plan.warnings += doubts(plan, lives)
    _warn(plan, stacklevel=5)
    if not plan.by:
        for column in plan.table.columns:
            column.shorten(0)  # to free their memory before the result is built
    return plan, lives


def _warn(plan: Plan, stacklevel: int) -> None:
    for warning in plan.warnings:
        warnings.warn(warning, stacklevel=stacklevel)


@within_memory
def read_growth_times(
    path: Any,
    *,
    time: str | None = None,
    cumulative: bool | None = None,
    status: Choice = None,
    count: Choice = None,
    failed: Any = None,
    ignore: str | Sequence[str] = (),
    skip_rows: Iterable[int] = (),
    keep_rows: Iterable[int] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> Array:
    """Read the cumulative failure times of a growth test, in increasing order.

    Parameters
    ----------
    path : str, path, DataFrame or dict
        The table.
    cumulative : bool, optional
        False for times between failures, which are added up, or True for cumulative
        times, which are sorted. Without it, times that go backwards are refused.
    time, status, count, failed, ignore, skip_rows, keep_rows : optional
        As in ``read_life_data``.
    sheet, encoding, delimiter, decimal : str, optional
        As in ``read_life_data``.

    Returns
    -------
    array
        One time for each failure.

    Examples
    --------
    >>> read_growth_times({"Hours": [10, 25, 55, 110]}, cumulative=False).tolist()
    [10.0, 35.0, 90.0, 200.0]
    """
    plan = make_plan(Request(**locals(), growth=True))
    times = growth_times(plan)
    plan.warnings += growth_doubts(plan)
    _warn(plan, stacklevel=4)
    return times
