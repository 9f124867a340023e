"""Step 4: warn of whatever was not used and cannot be shown to be harmless.

These checks look at the form of a table, and trust a header only if all its words are
known. So a word that the reader does not know gives a warning, not a silent misreading.
"""

from itertools import chain

from .._plan import Lives, Plan
from .chosen import chosen_doubts
from .passed_over import passed_over_doubts
from .rows import row_doubts


def doubts(plan: Plan, lives: Lives) -> list[str]:
    """The warnings. Each names a column or a row, and the argument that settles it."""
    if plan.periods:  # a warranty chart, whose form leaves no doubt
        return []
    found = (
        chosen_doubts(plan, lives),
        passed_over_doubts(plan),
        row_doubts(plan, lives),
    )
    return list(filter(None, chain(*found)))
