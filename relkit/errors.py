"""The two ways in which relkit refuses, both kinds of ``ValueError``, and a warning."""

__all__ = ["FewFailuresWarning", "InputError", "NoEstimateError"]


class InputError(ValueError):
    """An argument is outside its range, or arguments contradict each other."""


class NoEstimateError(ValueError):
    """The data are valid, but they do not determine what was asked for."""


class FewFailuresWarning(UserWarning):
    """Wald bounds were given by default, with too few failures for them to hold.

    Name ``method="calibrated"`` for bounds that do. A call that names any method
    does not warn.
    """


def reason_of(error: Exception) -> str:
    """A refusal's first sentence, without its advice or its full stop."""
    return str(error).split(". ")[0].rstrip(".")
