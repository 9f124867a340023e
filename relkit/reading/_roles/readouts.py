"""Find a column of numbers of failures, and those that count the other units."""

from itertools import product

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._request import COMPANIONS, ON_TEST
from .._spelling import words
from .._spelling.units import states_other_unit


def find_units_on_test(plan: Plan) -> None:
    """Find a column that falls by exactly the failures, whatever the headers say."""
    is_settled = plan.used.keys() & ON_TEST or plan.request.count is False
    if (plan.following >= 0).sum() < 2 or is_settled or _has_status(plan):
        return
    whole = [c for c in plan.free() if c.is_whole and c.role != "time"][:20]
    removed = [c for c in whole if words.counts_suspensions(c.header)]
    if "suspension_count" in plan.used:
        removed = [plan.used["suspension_count"]]
    taken_off = np.nan_to_num(removed[0].estimates) if len(removed) == 1 else 0.0
    failing = [c for c in whole if not words.says_unfailed(c.header)]
    if "count" in plan.used:
        failing = [plan.used["count"]]
    given = plan.request.cumulative
    totals = [False, True] if given is None else [given]
    on_test = filter(_may_count_units, whole)
    for failures, column, is_total in product(failing, on_test, totals):
        counts = np.nan_to_num(failures.estimates)
        failed = plan.per_row(counts) if is_total else counts
        is_possible = column is not failures and (failed >= 0).all()
        if is_possible and (role := _role_by_falls(plan, column, failed + taken_off)):
            plan.used.update({"count": failures, role: column})
            plan.cumulative = is_total
            return


def _role_by_falls(plan: Plan, column: Column, leaving: Array) -> str | None:
    """A column's role, if it falls by the units that leave in this row or the next."""
    this = np.flatnonzero(plan.following >= 0)
    following = plan.following[this]
    fall = column.estimates[this] - column.estimates[following]
    # A rank or a serial number may also fall in equal steps, and very small numbers
    # may agree by chance.
    is_telling = np.ptp(fall) and np.nanmax(column.estimates) >= 5
    if not (is_telling or (words.says_unfailed(column.header) and fall.any())):
        return None
    if (fall == leaving[this]).all():
        return "at_risk"
    return "survivors" if (fall == leaving[following]).all() else None


def _has_status(plan: Plan) -> bool:
    headed = [c for c in plan.free("status") if not c.is_another_measure]
    has_words = any(c.form == "words" for c in headed)
    return has_words or plan.request.has_codes or "status" in plan.used


def find_readout_columns(plan: Plan) -> None:
    """Find the columns of failures and of other units, if the table is of this kind."""
    used, named = plan.used, plan.used.keys() & COMPANIONS
    if len(named & ON_TEST) > 1 or (named and "status" in used):
        raise InputError(
            "Give only one of status=, at_risk=, survivors= and inspected=."
        )
    if not named and (_has_status(plan) or "start" in used):
        return
    if failures := used.get("count") or _failure_counts(plan, bool(named)):
        if named or not _is_table_of_flags(plan, failures):
            _use_failures(plan, failures)
    elif named and not ("survivors" in named and _has_no_other_counts(plan)):
        raise InputError("Name the column of numbers of failures too, with count=.")


def _other_counts(plan: Plan, failures: Column) -> list[Column]:
    return [c for c in plan.free() if c is not failures and _may_count_units(c)]


def _has_sample(plan: Plan, failures: Column) -> bool:
    """Whether a column looks like the number of units from which the failures came."""
    others = _other_counts(plan, failures)
    return failures.says(words.FAILING) and any(
        _may_be_on_test(plan, c) for c in others
    )


def _is_table_of_flags(plan: Plan, failures: Column) -> bool:
    """Whether the table has a status of 0 and 1, and so no numbers of failures."""
    has_flags = any(column.is_binary for column in plan.free("status"))
    if has_flags and not failures.says(words.FAILING):
        return True
    others = _other_counts(plan, failures)
    removed = _suspensions(plan, others)
    is_either = removed and (removed.estimates + failures.estimates == 1).all()
    are_flags = failures.is_binary and not (is_either or _has_sample(plan, failures))
    return are_flags and any(c.is_binary or c.role == "count" for c in others)


def _use_failures(plan: Plan, failures: Column) -> None:
    """Use a column of failures, and use or ask about those that count other units."""
    used = plan.used
    are_codes = failures.role == "status" and failures.keys <= {"0", "1", "2"}
    is_count = _has_sample(plan, failures) or not are_codes
    # A count that the user had to name may be that of the failures alone.
    had_to_be_named = "count" in used and failures.role != "count"
    if removed := _suspensions(plan, _other_counts(plan, failures)):
        used["suspension_count"] = removed
    if used.keys() & COMPANIONS or (is_count and plan.is_cumulative(failures)):
        used["count"] = failures
    elif not (is_count and (failures.says(words.FAILING) or had_to_be_named)):
        return
    if plan.request.status is not False and not used.keys() & ON_TEST:
        _ask_about(plan, failures, _other_counts(plan, failures))


def _has_no_other_counts(plan: Plan) -> bool:
    """If so, the failures are the falls in the number of survivors."""
    return plan.request.count is False or not any(
        map(_may_count_units, plan.free(None))
    )


def _failure_counts(plan: Plan, are_expected: bool) -> Column | None:
    if plan.request.count is False:
        return None
    whole = [c for c in plan.free("count", "status", None) if c.is_whole]
    headed = [c for c in whole if c.role or c.says(words.CUMULATIVE)]
    failing = [c for c in headed if c.says(words.FAILING)]
    failing = [c for c in failing if not words.suggests_survival(c.header)]
    if len(failing) > 1:  # such as 'Failures' beside 'Cumulative failures'
        failing = [c for c in failing if c.role]
    if not failing and not are_expected and plan.free("status"):
        return None
    found = failing or [c for c in whole if c.role == "count" or are_expected]
    return found[0] if len(found) == 1 else None


def _may_count_units(column: Column) -> bool:
    is_measure = states_other_unit(column.header) or column.says(words.STRESSES)
    is_other = is_measure or column.role == "time" or column.numbers_the_rows
    return column.is_whole and not is_other


def _may_be_on_test(plan: Plan, column: Column) -> bool:
    """Whether a column never rises while the times do, as a sample does."""
    this = np.flatnonzero(plan.following >= 0)
    rise, change = (
        c.estimates[plan.following[this]] - c.estimates[this]
        for c in (plan.times, column)
    )
    if len(this) < 2 or column.estimates[0] < 5 or not (rise > 0).all():
        return False
    return not (change if column.role == "count" else change > 0).any()


def _suspensions(plan: Plan, others: list[Column]) -> Column | None:
    """The column that is headed as the numbers of units taken off test."""
    found = [c for c in others if words.counts_suspensions(c.header)]
    if len(found) != 1 or "suspension_count" in plan.used:
        return None
    is_flag = words.key(found[0].header) in words.YES_IS_SUSPENSION
    may_be_status = is_flag and found[0].is_binary
    return None if may_be_status and not plan.used.keys() & ON_TEST else found[0]


def _ask_about(plan: Plan, failures: Column, others: list[Column]) -> None:
    failed = np.nan_to_num(failures.estimates)
    for column in others:
        values = np.nan_to_num(column.estimates)
        is_label = column.role == "label" and "sample" not in words.fold(column.header)
        if is_label or (values == np.cumsum(failed)).all():
            continue
        could_count = (values >= failed).all() or not values.all()
        if could_count or words.suggests_survival(column.header):
            name = plan.table.name(column)
            raise InputError(
                f"Column {name} may count units that did not fail. Say what it holds: "
                f"at_risk={name} for the units on test at the start of each period (or "
                "at the start of the test, if it never changes); "
                f"survivors={name} for those still working after each readout; "
                f"suspension_count={name} for those taken off test at each time; "
                f"inspected={name} if each row is a separate set of units, inspected "
                f"once; status={name} if it has codes for failure and suspension; "
                f"count={name} if it is how many units each row stands for; or "
                f"ignore={name} if it is none of these. If two columns count "
                "suspensions, add them into one."
            )
