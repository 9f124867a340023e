"""Last checks of which rows are failures, against the rest of the table."""

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from .._inputs import Array
from ..errors import InputError
from ._column import Column
from ._lives.status import code, codes
from ._plan import Plan
from ._spelling import words
from ._spelling.numbers import text

_SAMPLE_SIZE = re.compile(
    r"(?:\bn ?=|sample size|units (?:on test|tested)|시료 ?수)\W*(\d+)|"
    r"\b(\d+) (?:units|samples|specimens)\b"
)
_IF_STOPPED = (
    "If the test stopped then, write + after those times or add a status column. If "
    "they are failures, give status=False."
)


def doubt_the_status(plan: Plan, suspended: NDArray[np.bool_]) -> None:
    """'Removed' may be a failure, and another column may contradict the status."""
    status, named = plan.used["status"], codes(plan.request.suspended)
    others = [c for c in plan.free("note", None) if c.form == "words"]
    has_modes = (mode := plan.used.get("mode", status)) is not status and mode.keys
    others += [mode] if has_modes else []
    unnamed = [x for x in status.distinct[:100] if code(x) not in named]
    for cell in unnamed if plan.request.failed is None else []:
        is_left_over = named and suspended.all() and not words.says_unfailed(cell)
        if code(cell) != "removed" and not is_left_over:
            continue
        rows = status.among([cell])
        reasons = {x for c in others for x in compress(c.cells, rows)}
        is_damaged = any(map(words.describes_failure, reasons))
        if is_damaged or (suspended.all() and (len(status.keys) > 1 or has_modes)):
            raise InputError(
                f"{cell!r} in column {status} may mean a failure. Give failed={cell!r} "
                "if all those units had failed, or list it in suspended= if none had. "
                "If another column says why, name that one with status=."
            )
    for column in others if plan.request.status is None else []:
        entries = [x for x in column.distinct[:1000] if words.denies_failure(x)]
        if (failed := np.flatnonzero(column.among(entries) & ~suspended)).size:
            plan.warnings.append(
                f"Row {plan.table.rows[failed[0]]} is read as a failure, but column "
                f"{column} says {column.cells[failed[0]]!r}. Correct the status of "
                f"such rows, or give status={plan.table.name(status)} if it is right."
            )


def warn_of_ties(plan: Plan, ends: Array, counts: Array) -> None:
    """Units that share the last time or date of their group may have survived."""
    for rows in plan.groups if plan.request.status is None else []:
        ties = np.bincount(np.unique(ends[rows], return_inverse=True)[1], counts[rows])
        if len(rows) > 1 and ties[-1] > 2 * ties[:-1].max(initial=1):
            last = plan.used.get("end") or plan.used.get("upper") or plan.times
            plan.warnings.append(
                f"{ties[-1]:,.0f} units share the longest time or last date, "
                f"{text(last.cells[rows[ends[rows].argmax()]])}, and are read as "
                f"failures. {_IF_STOPPED}"
            )
            return


def doubt_a_complete_sample(plan: Plan, times: Array, counts: Array) -> None:
    """Ask if the table speaks of other units, and warn if it only hints at them."""
    plan.notes.append("There is no status column, so every row is a failure.")
    if plan.request.status is False or "end" in plan.used:
        return
    _check_titles(plan, int(counts.sum()))
    longest = times.max()
    for column in plan.free(None, "time", "upper"):
        is_limit = column.is_numeric and (column.estimates == longest).all()
        if is_limit and times.min() < longest:
            raise InputError(
                f"The longest time, {longest:g}, equals the value of {column} in every "
                f"row. {_IF_STOPPED}"
            )
    warn_of_ties(plan, times, counts)
    for column in _unclear_descriptions(plan):
        plan.warnings.append(
            f"Every row is read as a failure, whatever column {column} says. If "
            f"some units did not fail, give status={plan.table.name(column)} and "
            "list their entries in suspended=. If all failed, give status=False."
        )


def _unclear_descriptions(plan: Plan) -> list[Column]:
    """Remarks and failure modes in which an unknown word may mean 'not failed'."""
    notes = [c for c in plan.free("note") if c.keys - {"ok"}]
    unclear = [c for c in notes if not any(map(words.describes_failure, c.distinct))]
    modes = plan.used.get("mode")
    if modes is not None and not all(map(words.describes_failure, modes.distinct)):
        unclear.append(modes)
    return unclear


def _check_titles(plan: Plan, units: int) -> None:
    for number, cells in plan.table.titles:
        title = words.fold(" ".join(map(text, cells)))
        found = _SAMPLE_SIZE.search(title)
        if found and int(found[1] or found[2]) > units:
            raise InputError(
                f"Row {number} speaks of {found[1] or found[2]} units, but the table "
                f"has only {units:,} failures. Add the units that did not fail, with "
                "their times and a status column, or give status=False if there were "
                "none."
            )
        if words.suggests_survival(title):
            plan.warnings.append(
                f"Row {number} speaks of units that did not fail, but every row is "
                "read as a failure. Add a status column, or give status=False if all "
                "of them failed."
            )
