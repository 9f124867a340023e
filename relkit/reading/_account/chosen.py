"""Does each column that the reader chose by itself mean what it is read as?"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._column import Column
from .._lives.status import code, codes, is_understood
from .._plan import Lives, Plan
from .._request import ON_TEST, ROLES
from .._roles.status import divides_rows
from .._spelling import words
from .._spelling.numbers import text
from .._spelling.units import unit_named

_OTHER_ANSWERS = {
    "status": "give its failure code with failed=, or give status=False",
    "count": "give count=False",
    "entry": "give entry=False",
}


def chosen_doubts(plan: Plan, lives: Lives) -> Iterator[str | None]:
    for role, column in plan.used.items():
        if role not in plan.request.named and _is_doubtful(plan, role, column):
            other = _OTHER_ANSWERS.get(role, "correct the table")
            yield (
                f"Column {column} is read as the {ROLES[role]}, but the table does not "
                f"make that certain. If it is right, give "
                f"{role}={plan.table.name(column)}. If not, name the right column with "
                f"{role}=, or {other}."
            )
    if "status" in plan.used and not plan.request.status:
        yield _contradiction(plan, plan.used["status"], np.isfinite(lives.upper))
    if "count" in plan.used:
        yield _running_total(plan, plan.used["count"])


def _is_doubtful(plan: Plan, role: str, column: Column) -> bool:
    if role == "status":
        return not plan.request.has_codes and _is_doubtful_status(plan, column)
    if role == "mode":
        return False
    checks = {"time": _is_doubtful_time, "count": _is_doubtful_count}
    is_qualified = _has_unknown_brackets(column) or _has_qualifier(column)
    return is_qualified or (role in checks and checks[role](plan, column))


def _has_qualifier(column: Column) -> bool:
    """True of 'Hours this stage' and 'log10 cycles'.

    One unknown word is allowed where it names the product, as in 'Pump hours', or the
    failure, as in 'Cycles to fracture'.
    """
    name = words.fold(words.before_brackets(column.header)).replace("_", " ").strip()
    unknown = words.unknown_words(column.header)
    if column.role in (None, "date") or not unknown or re.search(r" to \w+$", name):
        return False
    is_end = column.role in ("lower", "upper")  # 'Lower bound'
    is_last = not is_end and any(name.endswith(f" {word}") for word in unknown)
    return is_last or len(unknown) > 1 or bool(unknown & {"log", "ln"})


def _has_unknown_brackets(column: Column) -> bool:
    """True of 'Cycles (log10)' and 'Time (hh.mm)', but not of 'Time (h)'."""
    if column.form == "times":  # whose cells state their own notation
        return False
    if column.form == "dates":  # whose brackets usually give the format
        return bool(re.search(r"[-+]\d", column.header))
    inside = words.brackets(column.header)
    return not all(
        unit_named(x) or words.is_plain_word(x) for x in words.in_header(inside)
    )


def _is_doubtful_time(plan: Plan, times: Column) -> bool:
    """A time needs a plain header, or else no rival."""
    if words.plainly_life(times.header):
        return False
    numbers = [c for c in plan.free(None, "label") if not c.is_plain_label]
    has_rival = any(c.could_be_lives and not plan.is_asset_number(c) for c in numbers)
    is_explained = times.role == "time" or times.unit or times.form == "times"
    is_alone = len(plan.table.columns) == 1 or not times.header
    return has_rival or len(plan.free("date")) > 1 or not (is_explained or is_alone)


def _is_doubtful_status(plan: Plan, status: Column) -> bool:
    """'Status after repair' need not say whether the unit failed at its time."""
    titles = (text(cell) for _, cells in plan.table.titles for cell in cells)
    has_key = status.is_binary and any(re.search(r"\b[01] ?[=:]", x) for x in titles)
    if has_key or not is_understood(status):  # a key may reverse the usual codes
        return True
    if status.is_known or status.role == "mode" or status.says(words.FAILING):
        return False
    may_be_a_check = bool(status.keys & {"pass", "passed", "ok"})
    has_rival = may_be_a_check and any(divides_rows(plan, c) for c in plan.free())
    return bool(status.header) and (has_rival or plan.times.says(words.FAILING))


def _is_doubtful_count(plan: Plan, count: Column) -> bool:
    """'n' or 'Frequency' may be a speed, if exact times never have just one unit."""
    is_confirmed = bool(plan.used.keys() & {"at_risk", "survivors"})
    counting = words.COUNTING | words.CUMULATIVE
    is_headed = count.role or words.stem(count.header) <= counting
    if "%" in count.header or not (is_headed or is_confirmed):
        return True
    if "time" not in plan.used or plan.times.form == "times" or "1" in count.keys:
        return False
    serials = [c for c in plan.free("label") if c.says(words.SERIALS)]
    is_large = np.nanmin(count.estimates) >= 10
    return bool(is_large or any(column.is_identifier for column in serials))


def _contradiction(plan: Plan, status: Column, failed: NDArray[np.bool_]) -> str | None:
    """Another column may deny a failure, name one, or explain a 'Removed' as one."""
    removed = status.among([x for x in status.distinct[:100] if code(x) == "removed"])
    if plan.request.failed is not None or "removed" in codes(plan.request.suspended):
        removed[:] = False
    for column in [*plan.free(), plan.used.get("mode", status)]:
        if column.form != "words" or column is status:
            continue
        entries = column.distinct[:1000]
        sound = [x for x in entries if words.says_sound(x) and words.key(x) != "ok"]
        rows = column.among(sound) & failed
        if column.spells_statuses:  # a second status
            broken = [x for x in entries if words.key(x) in words.FAILED]
            rows |= column.among(broken) != failed
        elif column.role in ("note", "mode"):
            rows |= removed & ~column.among([*column.missing, *sound])
        if rows.any():
            at = int(rows.argmax())
            return (
                f"Row {plan.table.rows[at]} is read as a "
                f"{'failure' if failed[at] else 'suspension'}, but column {column} "
                f"says {column.cells[at]!r}. Correct the status of such rows, or give "
                f"status={plan.table.name(status)} if it is right."
            )
    return None


def _running_total(plan: Plan, count: Column) -> str | None:
    is_given = plan.cumulative is not None or plan.is_cumulative(count)
    # A number of units on test that changes has been checked against the counts.
    is_checked = any(len(plan.used[x].keys) > 1 for x in plan.used.keys() & ON_TEST)
    if is_given or is_checked or "status" in plan.used or len(count.cells) < 4:
        return None
    if not plan.never_falls(count, count.estimates):
        return None
    return (
        f"Column {count} never falls, and is read as the units of each row alone. Give "
        "cumulative=True if it is a running total, or cumulative=False if it is not."
    )
