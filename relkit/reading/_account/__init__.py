"""Step 4: warn of whatever was not used and cannot be shown to be harmless.

These checks look at the form of a table, and trust a header only if all its words are
known. So they need no word for "not failed" to doubt that every row is a failure.
"""

from itertools import chain

from .._plan import Lives, Plan
from .chosen import chosen_doubts
from .passed_over import missing_count, passed_over_doubts
from .rows import row_doubts


def doubts(plan: Plan, lives: Lives) -> list[str]:
    """The warnings. Each names a column or a row, and the argument that settles it."""
    found = passed_over_doubts(plan)
    if not plan.periods:  # the form of a warranty chart settles its rows and its roles
        found = chain(chosen_doubts(plan, lives), found, row_doubts(plan, lives))
    return list(filter(None, found))


def growth_doubts(plan: Plan) -> list[str]:
    """Every row of a growth test is a failure, but it may stand for several."""
    return list(filter(None, [missing_count(plan)]))
