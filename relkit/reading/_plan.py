"""The account of a table: the roles of its columns, and the lives that it holds."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs import Array
from ..errors import InputError
from ._column import FLAGS, Column
from ._request import Request, listed
from ._spelling import words
from ._spelling.numbers import Cell, text
from ._table import Table


@dataclass
class Plan:
    table: Table
    request: Request
    used: dict[str, Column] = field(default_factory=dict)  # by the roles of a Request
    periods: list[Column] = field(default_factory=list)  # of a warranty chart
    last_seen: list[Column] = field(default_factory=list)  # named by as_of=
    unit_column: Column | None = None
    last_days: Array | None = None  # the day number on which each life ends
    notes: list[str] = field(default_factory=list)  # how the table was understood
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        request, find = self.request, self.table.find
        self.used = {role: find(role, name) for role, name in request.named.items()}
        self.by = [find("by", str(name)) for name in listed(request.by)]
        self.ignored = [find("ignore", str(name)) for name in listed(request.ignore)]
        self.cumulative = request.cumulative  # or what the numbers turn out to show
        self.as_of: list[Any] = []  # the dates or ages, as opposed to columns
        for given in listed(request.as_of):
            if isinstance(given, str) and self.table.matching(given):
                self.last_seen.append(find("as_of", given))
            else:
                self.as_of.append(given)
        roles = [role for role in self.used if role != "mode"]
        if len({self.used[role] for role in roles}) < len(roles):
            raise InputError(f"{' and '.join(roles)} must name different columns.")

    def free(self, *roles: str | None) -> list[Column]:
        """The columns that are not yet accounted for, or those with these roles."""
        taken = [*self.used.values(), *self.periods, self.unit_column]
        taken += [*self.by, *self.ignored, *self.last_seen]
        free = [column for column in self.table.columns if column not in taken]
        return [column for column in free if not roles or column.role in roles]

    @property
    def times(self) -> Column:
        """The column that every row must fill, or the first of a pair."""
        roles = ("time", "lower", "start", "shipped")
        return next(self.used[role] for role in roles if role in self.used)

    @property
    def ends(self) -> Column:
        """The column that says when each failure happened, or was found."""
        return self.used.get("upper") or self.used.get("end") or self.times

    @cached_property
    def ended(self) -> NDArray[np.bool_]:
        """The rows that have an end: all but the blanks and those such as 120+."""
        marked = [x for x in self.ends.not_numbers if re.search(r"^[>≥]|\+", text(x))]
        return ~self.ends.among([*self.ends.missing, *marked])

    @property
    def ends_say_failed(self) -> bool:
        """Whether the times themselves tell the failures from the suspensions."""
        if "end" in self.used or ("time" in self.used and self.ends.missing):
            return self.ends.says(words.FAILING)  # a removal need not be a failure
        return not self.ended.all()

    def where_ended(self, column: Column) -> Column:
        if self.ended.all():
            return column
        return column.with_cells(list(compress(column.cells, self.ended)))

    def precedes_times(self, column: Column) -> bool:
        """Whether a column could be an earlier age of the same units."""
        if "time" not in self.used or len({column.unit, self.times.unit} - {None}) > 1:
            return False
        return not (column.estimates > self.times.estimates).any()

    def headed_like_times(self) -> list[Column]:
        """The times of other groups: Temp100 beside Temp80, or Life B beside Life A."""
        return [
            column
            for column in self.free(self.times.role)
            if column.is_numeric
            and not column.keys <= FLAGS
            and words.stem(column.header) & words.stem(self.times.header)
        ]

    def side_groups(self) -> list[Column]:
        """Columns that may be other groups, beside times headed by a group's name."""
        if self.times.role not in (None, "label"):
            return self.headed_like_times()
        return [
            column
            for column in self.free(None, "label")
            if column.is_numeric
            and not column.keys <= FLAGS
            and not column.numbers_the_rows
            and not column.is_plain_label
            and not column.has_inner_gaps
        ]

    def is_asset_number(self, column: Column) -> bool:
        """Whether a column of numbers stands where identifiers do, and looks so."""
        if "start" in self.used:
            return column.may_number_assets(before=self.times)
        is_before = column.is_code and column.index < self.times.index
        return is_before and min(map(len, column.keys)) > 3

    @cached_property
    def groups(self) -> list[NDArray[np.intp]]:
        """The positions of the rows of each group, in the order of first appearance."""
        if not self.by:
            return [np.arange(len(self.table.rows))]
        found: dict[tuple[str, ...], list[int]] = {}
        keys = [c.spread(list(map(_group_name, c.distinct)), object) for c in self.by]
        for position, key in enumerate(zip(*keys, strict=True)):
            found.setdefault(key, []).append(position)
        return [np.array(positions) for positions in found.values()]

    @cached_property
    def following(self) -> NDArray[np.intp]:
        """The position of the next row of each row's group, or -1 for the last."""
        following = np.full(len(self.table.rows), -1)
        for positions in self.groups:
            following[positions[:-1]] = positions[1:]
        return following

    def is_cumulative(self, counts: Column) -> bool:
        if self.cumulative is None:
            return counts.says(words.CUMULATIVE)
        return self.cumulative

    def never_falls(self, column: Column, counts: Array) -> bool:
        """Whether a column's counts take several values, and rise as a total would."""
        return len(column.keys) > 2 and bool((self.per_row(counts) >= 0).all())

    def per_row(self, totals: Array) -> Array:
        """The counts of each row alone, from running totals."""
        own = totals.copy()
        for positions in self.groups:
            own[positions] = np.diff(totals[positions], prepend=0)
        return own


def _group_name(cell: Cell) -> str:
    """One spelling for '85' and '85.0', and for '85°C' and '85 °C'."""
    name = re.sub(r"(?<=\d) (?=\D)", "", words.fold(cell))
    return re.sub(r"^(-?\d+)[.,]0{1,2}$|^(-?\d+[.,]\d)0$", r"\1\2", name)


@dataclass
class Lives:
    """Sets of units that failed in (lower, upper].

    The ends are equal for an exact failure, and the upper end of a suspension is
    infinite. One row of a table may give several sets.
    """

    lower: Array
    upper: Array
    counts: Array
    rows: NDArray[np.intp]  # the position of the row that each set comes from
    unit: str | None
    entries: Array | None = None
    modes: NDArray[np.object_] | None = None
