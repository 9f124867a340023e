"""The arguments of one call of a reader."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from .. import _inputs
from ..errors import InputError

Choice = str | Literal[False] | None  # a name, "there is none", or "find it"

# Each argument that names a column, and what the result calls that column.
ROLES = {
    "time": "time",
    "lower": "lower end of interval",
    "upper": "upper end of interval",
    "start": "start of life",
    "end": "end of life",
    "entry": "age at entry",
    "status": "status",
    "mode": "failure mode",
    "count": "count",
    "suspension_count": "count of suspensions",
    "at_risk": "units at the start of each period",
    "survivors": "units left after each readout",
    "inspected": "units inspected",
    "shipped": "units shipped",
}
# The roles of the columns that count the units which did not fail.
ON_TEST = {"at_risk", "survivors", "inspected"}
COMPANIONS = ON_TEST | {"suspension_count"}


@dataclass
class Request:
    """``read_life_data`` describes the fields, except the last two."""

    path: Any
    time: str | None = None
    lower: str | None = None
    upper: str | None = None
    start: str | None = None
    end: str | None = None
    entry: Choice = None
    status: Choice = None
    mode: Choice = None
    count: Choice = None
    suspension_count: str | None = None
    at_risk: str | None = None
    survivors: str | None = None
    inspected: str | None = None
    shipped: str | None = None
    ignore: str | Sequence[str] = ()
    failed: Any = None
    suspended: Any = None
    left_censored: Any = None
    as_of: Any = None
    date_order: str | None = None
    unit: str | None = None
    readouts: bool | None = None
    cumulative: bool | None = None
    returns_by: str | None = None
    skip_rows: Iterable[int] = ()
    keep_rows: Iterable[int] = ()
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    by: str | Sequence[str] = ()  # the columns that split the rows into groups
    growth: bool = False  # the rows are the failures of one system

    def __post_init__(self) -> None:
        _inputs.one_of("decimal", self.decimal, [None, ".", ","])
        _inputs.one_of("date_order", self.date_order, [None, "dmy", "mdy", "ymd"])
        _inputs.one_of("readouts", self.readouts, [None, True, False])
        _inputs.one_of("cumulative", self.cumulative, [None, True, False])
        _inputs.one_of("returns_by", self.returns_by, [None, "age", "date"])
        self.skip_rows = _row_numbers("skip_rows", self.skip_rows)
        self.keep_rows = _row_numbers("keep_rows", self.keep_rows)

    @cached_property
    def named(self) -> dict[str, str]:
        """The columns that the user named, by role."""
        given = {role: getattr(self, role) for role in ROLES}
        return {
            role: str(name)
            for role, name in given.items()
            if name is not None and name is not False
        }

    @property
    def has_codes(self) -> bool:
        """Whether the user said what a failure or a suspension looks like."""
        return any(map(listed, (self.failed, self.suspended, self.left_censored)))


def listed(given: Any) -> list[Any]:
    """An argument that may be nothing, one value or several, as a list."""
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(given) if several else [given]


def _row_numbers(name: str, rows: Iterable[int]) -> set[int]:
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise InputError(f"{name} must be a list of row numbers, like [1, 2].")
    return {_inputs.whole(f"Each of {name}", row, least=1) for row in rows}
