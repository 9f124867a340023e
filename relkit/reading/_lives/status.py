"""What each value of a status column means."""

import re
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._request import listed
from .._spelling import words
from .._spelling.numbers import Cell, is_number, text

Statuses = NDArray[np.int_]


class Status(IntEnum):
    SUSPENDED = 0
    FAILED = 1
    LEFT_CENSORED = 2  # it had failed by this time
    IN_INTERVAL = 3


_WORDS = {
    **dict.fromkeys(words.FAILED | {"exact"}, Status.FAILED),
    **dict.fromkeys(words.SUSPENDED, Status.SUSPENDED),
}
_KINDS_OF_CENSORING = {
    **dict.fromkeys(words.LEFT_CENSORED, Status.LEFT_CENSORED),
    **dict.fromkeys(words.IN_INTERVAL, Status.IN_INTERVAL),
    "right": Status.SUSPENDED,
}
STATUS_WORDS = {*_WORDS, *_KINDS_OF_CENSORING, "l", "i", "e", "none"}
_LEGEND = re.compile(r"(\w+) ?[=:] ?([^\W\d][^,;/=:)\]]*?)(?=[,;/)\]]| \w+ ?[=:]|$)")


def statuses(plan: Plan) -> Statuses:
    """The Status of each row."""
    column = plan.used["status"]
    keys = {cell: code(cell) for cell in column.distinct}
    meaning = _meanings(plan, column, keys)
    unknown = [cell for cell, key in keys.items() if key not in meaning]
    if unknown and set(keys.values()) <= {"0", "1"}:
        raise InputError(
            f"Column {column} does not say which of its values is a failure, and "
            "programs differ. Give failed=1 or failed=0 (failed=True or failed=False)."
        )
    plan.table.refuse(
        column,
        set(unknown),
        "has a status that is not recognised",
        _remedy(plan, unknown)
        + (
            f" If these are numbers of failures, give count={column}."
            if column.is_whole
            else ""
        ),
    )
    return column.spread([meaning[key] for key in keys.values()], int)


def _remedy(plan: Plan, unknown: list[Cell]) -> str:
    if plan.request.growth:
        return "Correct it, or give failed= with the value that marks a failure."
    return (
        "Correct it, or list the values of each kind in failed= and suspended= "
        f"(these are left: {', '.join(repr(text(x)[:40]) for x in unknown[:12])}). A "
        "value that means 'found failed at this time' goes in left_censored=."
    )


def ask_if_none_failed(plan: Plan, suspended: NDArray[np.bool_]) -> None:
    """If no row is a failure, a status such as 'Removed' may have meant one."""
    status, named = plan.used["status"], codes(plan.request.suspended)
    others = [c for c in plan.table.columns if c is not status and c.form == "words"]
    names_failures = any(c.role == "mode" or c.keys & words.FAILED for c in others)
    is_doubtful = suspended.all() and (len(status.keys) > 1 or names_failures)
    if not is_doubtful or plan.request.failed is not None:
        return
    for cell in (x for x in status.distinct[:100] if code(x) not in named):
        if code(cell) == "removed" or (named and not words.says_unfailed(cell)):
            raise InputError(
                f"{cell!r} in column {status} may mean a failure. Give failed={cell!r} "
                "if all those units had failed, or list it in suspended= if none had. "
                "If another column says why, name that one with status=."
            )


def code(cell: Cell) -> str:
    """A status value without its spelling: yes, Y, true and 1.0 are all '1'."""
    key = words.key(cell) or str(cell)
    return "1" if key in words.YES else "0" if key in words.NO else key


def codes(given: Any) -> set[str]:
    """The value or values of ``failed=`` or ``suspended=``."""
    return {code(str(value)) for value in listed(given)}


def _meanings(plan: Plan, column: Column, keys: dict[Cell, str]) -> dict[str, Status]:
    """The Status of each value. Each of these sources overrides those before it.

    They are the status words, the header, what the arguments imply about the values
    that they do not name, and the arguments themselves.
    """
    request, present = plan.request, set(keys.values())
    failed, suspended = codes(request.failed), codes(request.suspended)
    left = codes(request.left_censored)
    if failed & suspended or left & (failed | suspended):
        raise InputError("failed=, suspended= and left_censored= cannot share a value.")
    meaning = _from_words(column, present)
    meaning |= _from_header(column, present, failed | suspended)
    if column.role != "mode" and "right" not in failed:  # not the sides of a machine
        # 'Left' says when a unit failed, even to a user who lists it as a failure.
        failed -= _KINDS_OF_CENSORING.keys()
        meaning |= _KINDS_OF_CENSORING
        if present & {"l", "i"} and present <= {"l", "i", "r", "e", "f", "s"}:
            meaning |= {key[0]: kind for key, kind in _KINDS_OF_CENSORING.items()}
            meaning["e"] = Status.FAILED
    others = {x: key for x, key in keys.items() if key not in failed | suspended | left}
    if bool(failed) != bool(suspended):
        meaning |= _the_other_value(column, others, failed | suspended, meaning, failed)
    if failed or suspended:
        # Beside a word such as 'Failed', an unknown status is not a failure mode.
        is_plain = column.role not in ("mode", "note") and present & words.FAILED
        rest_failed = bool(suspended & present and failed <= {""} and not is_plain)
    else:
        rest_failed = column.role == "mode" and bool(present & words.SUSPENDED)
    if rest_failed:
        meaning = _the_rest_as_failures(column, others, meaning)
    meaning |= dict.fromkeys(failed, Status.FAILED)
    meaning |= dict.fromkeys(suspended, Status.SUSPENDED)
    return meaning | dict.fromkeys(left, Status.LEFT_CENSORED)


def _from_words(column: Column, present: set[str]) -> dict[str, Status]:
    meaning = dict(_WORDS)
    if present == {"1", "f"}:  # T and F, where F is not 'failed'
        del meaning["f"]
    if present == {"+", ""} and not column.says(words.FAILING):
        meaning |= {"+": Status.SUSPENDED, "": Status.FAILED}
    has_kinds = not present.isdisjoint(_KINDS_OF_CENSORING)
    if has_kinds and words.key(column.header).startswith("censor"):
        meaning["none"] = Status.FAILED
    return meaning


def _from_header(
    column: Column, present: set[str], named: set[str]
) -> dict[str, Status]:
    """What 'Failed?' or 'Status (1 = failed, 0 = suspended)' says about the values."""
    yes = _meaning_of_yes(column.header)
    if legend := _legend(column.header, present):
        contradicts_name = yes is not None and legend.get("1", yes) != yes
        return {} if contradicts_name else legend
    says_more = re.search(r"[(\[=]", words.without_choices(column.header))
    if yes is None or says_more:
        return {}
    no = Status(1 - yes)
    if any(map(is_number, (present | named) - {"0", "1"})):
        return {"0": no}  # where the codes are 1 and 2, 1 may be either
    return {"1": yes, "0": no} | ({"f": no} if present == {"1", "f"} else {})


def is_understood(column: Column) -> bool:
    """Whether the header's brackets, if any, only explain or list the values."""
    inside = words.brackets(column.header)
    if entries := _LEGEND.findall(inside):
        return all(words.key(word) in {*_WORDS, "event"} for _, word in entries)
    return words.in_header(inside) <= STATUS_WORDS | words.YES | words.NO | {"or"}


def _meaning_of_yes(header: str) -> Status | None:
    name = words.before_brackets(header)
    whole, said = words.key(name), words.in_header(name)
    verbs = {"censored", "suspended", "survived"}
    is_failure = whole in words.YES_IS_FAILURE or "failed" in said
    is_suspension = whole in words.YES_IS_SUSPENSION or bool(said & verbs)
    if words.is_negated(name) or is_failure == is_suspension:
        return None
    return Status.FAILED if is_failure else Status.SUSPENDED


def _legend(header: str, present: set[str]) -> dict[str, Status]:
    meanings = _WORDS | {"event": Status.FAILED}
    entries = [(code(x), words.key(word)) for x, word in _LEGEND.findall(header)]
    legend = {value: meanings[word] for value, word in entries if word in meanings}
    if len(entries) == len(legend) == 1 and present | {*legend} <= {"0", "1"}:
        ((value, status),) = legend.items()
        legend["1" if value == "0" else "0"] = Status(1 - status)
    return legend


def _the_other_value(
    column: Column,
    others: dict[Cell, str],
    named: set[str],
    meaning: dict[str, Status],
    failed: set[str],
) -> dict[str, Status]:
    """If one kind is named, and one value is left, that value is the other kind."""
    unnamed = {key for cell, key in others.items() if not words.is_missing(cell)}
    present = {code(cell) for cell in column.distinct}
    are_flags = named | unnamed <= {"0", "1", "f" if present == {"1", "f"} else "1"}
    if len(unnamed) == 1 and (
        are_flags or (named & present and not unnamed & {*meaning})
    ):
        return dict.fromkeys(unnamed, Status.SUSPENDED if failed else Status.FAILED)
    return {}


def _the_rest_as_failures(
    column: Column, others: dict[Cell, str], meaning: dict[str, Status]
) -> dict[str, Status]:
    """Once the suspensions are named, the other values are failure modes or notes."""
    meaning = dict(meaning)
    for cell, key in others.items():
        is_blank_note = cell == "" and column.role == "note"
        if column.role == "mode" and key in ("s", "c", "suspension"):
            del meaning[key]  # it may be the name of a mode
        elif is_blank_note or not (words.is_missing(cell) or words.says_unfailed(cell)):
            meaning.setdefault(key, Status.FAILED)
    return meaning
