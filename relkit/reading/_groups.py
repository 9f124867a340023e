"""Split lives by the values of one or more columns."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._column import Column
from ._plan import Lives, Plan
from ._spelling import words
from ._spelling.numbers import Cell, is_number, text, value

_WITH_UNIT = re.compile(r"([-+−]?[\d.,]+) ?(°? ?[^\W\d_]*|%|℃)")


def split(plan: Plan, lives: Lives) -> dict[Any, NDArray[np.intp]]:
    """The positions of each group's lives. Numeric keys are in rising order."""
    keys = [_keys(plan, column) for column in plan.by]
    groups: dict[Any, list[NDArray[np.intp]]] = {}
    for rows in plan.groups:  # '85' and '85.0' are one group
        key = tuple(
            found[c.cells[rows[0]]] for c, found in zip(plan.by, keys, strict=True)
        )
        groups.setdefault(key, []).append(rows)
    order = list(groups)
    if not any(isinstance(part, str) for key in order for part in key):
        order.sort()
    number = np.empty(len(plan.table.rows), dtype=np.intp)
    for place, key in enumerate(order):
        number[np.concatenate(groups[key])] = place
    places = number[lives.rows]
    sets = np.split(
        np.argsort(places, kind="stable"), np.cumsum(np.bincount(places))[:-1]
    )
    return {
        key if len(key) > 1 else key[0]: found
        for key, found in zip(order, sets, strict=True)
        if lives.counts[found].any()
    }


def _keys(plan: Plan, column: Column) -> dict[Cell, Any]:
    """The key for each entry: a number if all are numbers, and otherwise text."""
    numbers = _without_unit(column)
    if not all(map(is_number, numbers)):
        spellings: dict[str, str] = {}
        return {
            x: spellings.setdefault(words.fold(x), text(x)) for x in column.distinct
        }
    bare = dict(zip(column.distinct, numbers, strict=True))
    mark = plan.table.decimal_mark(
        column.with_cells([bare[cell] for cell in column.cells]),
        [number for number in numbers if isinstance(number, str)],
    )
    values = {cell: value(number, mark) for cell, number in bare.items()}
    return {cell: int(x) if x.is_integer() else x for cell, x in values.items()}


def _without_unit(column: Column) -> list[Cell]:
    """The entries of a stress without the unit that they share: 85 for '85 °C'."""
    found = [match for x in column.distinct if (match := _WITH_UNIT.fullmatch(text(x)))]
    units = {match[2].replace(" ", "") for match in found}
    if len(found) < len(column.distinct) or len(units) > 1:
        return column.distinct
    is_stress = column.says(words.STRESSES) or units & {"°C", "℃"}
    return [match[1] for match in found] if is_stress else column.distinct
