"""Step 2: give the columns their roles, and ask where the table shows two readings."""

from .._column import Column
from .._files.source import load
from .._plan import Plan
from .._request import COMPANIONS, Request
from .._rows import end_with_group, refuse_summaries
from .._spelling import words
from .._spelling.units import unit_named
from .chart import find_chart
from .counts import find_count
from .readouts import find_readout_columns, find_units_on_test
from .starts import ask_if_meter_readings, find_entry
from .status import ask_if_any_survived, find_status
from .times import find_times


def make_plan(request: Request) -> Plan:
    """Load a table and account for its columns."""
    plan = Plan(load(request), request)
    if request.growth:
        _prefer_cumulative_times(plan)
    elif find_chart(plan):
        refuse_summaries(plan)
        return plan
    else:
        find_units_on_test(plan)
    find_times(plan)
    end_with_group(plan)
    _find_unit_column(plan)
    refuse_summaries(plan)
    if not request.growth:
        find_readout_columns(plan)
        find_entry(plan)
    if not plan.used.keys() & COMPANIONS:
        find_status(plan)
        ask_if_any_survived(plan)
        find_count(plan)
    if not request.growth:
        ask_if_meter_readings(plan)
        _find_mode(plan)
    return plan


def _prefer_cumulative_times(plan: Plan) -> None:
    found = [c for c in plan.free("time") if c.says(words.CUMULATIVE)]
    if len(found) == 1 and plan.request.cumulative is not False:
        plan.used.setdefault("time", found[0])


def _find_unit_column(plan: Plan) -> None:
    for column in plan.free():
        spellings = [str(cell) for cell in column.distinct[:20] if cell != ""]
        # A lone letter may be a grade or a shift, unless the header says otherwise.
        is_clear = "unit" in column.header.casefold() or any(x[1:] for x in spellings)
        if spellings and all(map(unit_named, spellings)) and is_clear:
            plan.unit_column = column
            return


def _find_mode(plan: Plan) -> None:
    if plan.request.mode is not None:
        return
    status = plan.used.get("status")
    found = [c for c in [*plan.free(), status] if c and c.role == "mode"]
    found = [c for c in found if _is_plainly_mode(c) and c.keys]
    if len(found) > 1:  # such as 'Failure mode' and 'Root cause'
        found = [c for c in found if c.says(frozenset(["mode", "모드"]))]
    if len(found) == 1 and len(found[0].distinct) <= 50:
        plan.used["mode"] = found[0]


def _is_plainly_mode(column: Column) -> bool:
    """True of 'Mode' and 'Root cause', but not of 'Operating mode'."""
    is_bare = len(words.stem(column.header)) == 1
    return is_bare or column.says(words.FAILING | {"cause", "원인"})
