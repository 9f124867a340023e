"""The verdict on a requirement, and its sentence."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _inputs
from .._inputs import Seed
from .._record import Record, as_text
from ..errors import InputError
from ..lifedata import LifeData, as_life_data
from ..nonparametric._turnbull import estimate
from ._counting import Count, count
from ._family import NAMES, Answer, Question, Undecided, decide, percent


@dataclass(frozen=True)
class Assessment(Record):
    """What ``assess`` found.

    Attributes
    ----------
    verdict : {"shown", "not shown", "ruled out"}
        "not shown" means that the data do not decide, not that the product is bad.
    assumes : str or None
        The family on which the verdict rests, or None if it rests on counting alone.
    sentence : str
        The verdict in words, with its assumption or the reason for no decision.
    estimate : float or None
        The fraction that fails by the age: from the family if one is assumed, and
        otherwise from Turnbull's or the Kaplan-Meier estimate. It is None if the
        data alone do not give one.
    lower, upper : float
        One-sided bounds on that fraction, from the same source.
    at, allowed, confidence : float
        The requirement.

    Examples
    --------
    >>> data = LifeData([900], suspensions=[2000], suspension_counts=[99])
    >>> claim = assess(data, at=1500, allowed=0.05)
    >>> claim.verdict, claim.assumes, round(claim.upper, 4)
    ('shown', None, 0.0383)
    """

    verdict: str
    assumes: str | None
    sentence: str
    estimate: float | None
    lower: float
    upper: float
    at: float
    allowed: float
    confidence: float

    def _title(self) -> str:
        return f"Assessment: {self.verdict}"

    def _rows(self) -> list[tuple[str, Any]]:
        return [
            ("verdict", self.sentence),
            ("assumes", NAMES[self.assumes] if self.assumes else "no distribution"),
            ("estimate", None if self.estimate is None else percent(self.estimate)),
            ("bounds", f"{percent(self.lower)} to {percent(self.upper)}"),
        ]


def assess(
    data: LifeData | ArrayLike,
    *,
    at: float,
    allowed: float,
    confidence: float = 0.9,
    family: str | None = None,
    shape: float | None = None,
    rng: Seed = 0,
) -> Assessment:
    """Decide whether the data show that at most ``allowed`` fail by the age ``at``.

    Counting is tried first, as it needs no distribution. If it does not decide, the
    Weibull and the lognormal are fitted. They give a verdict only if all of these hold:

    - There are 3 or more failures.
    - The better family gives it, by calibrated bounds. Where counting could have
      given it, the bounds may use only a quarter of the risk.
    - The other family gives it too. If its likelihood is k times lower, it may use k
      times the risk; from a risk of one half it is disregarded.
    - The better family passes ``goodness_of_fit``, and predicts the failures by ``at``.
    - For "shown": counting missed by at most one failure, and units were watched at
      every age up to ``at``.

    No method can detect a weak batch that has no unit in the sample. If 6% of units
    are weak, 29% of samples of 20 hold none. So a verdict that assumes a family is
    only as good as that assumption. ``docs/error-rates.md`` has the measured rates.

    Parameters
    ----------
    data : LifeData or list of float
        All the units, with the survivors. Intervals and ages at entry are allowed.
    at : float
        The age, such as the end of a warranty, in the unit of the data.
    allowed : float
        The greatest fraction that may fail by then: 0.05 for 5%.
    confidence : float
        The confidence of the verdict, above 0.5 and below 1.
    family : {"weibull", "lognormal", "exponential"}, optional
        A family that you know to hold at every age up to ``at``. It may then be used
        for ages at which no unit was watched. It is still dropped if the data
        contradict it.
    shape : float, optional
        A Weibull shape that you know. It works like ``family``, and needs no failures.
    rng : int or numpy.random.Generator
        The seed of the simulations that check the family.

    Returns
    -------
    Assessment

    References
    ----------
    The counting bounds follow the beta product confidence procedure of Fay, Brittain
    and Proschan (2013), as described in R's package bpcp. Their extension to intervals
    and late entry, and the rule for using a family, are this library's own.

    Examples
    --------
    >>> data = LifeData([900], suspensions=[2000], suspension_counts=[99])
    >>> print(assess(data, at=1500, allowed=0.05).sentence)  # doctest: +ELLIPSIS
    Shown with 90% confidence: at most 5% fail by age 1,500. The upper bound is ...
    """
    question = _checked(data, at, allowed, confidence, family, shape)
    counted = count(question.data, question.at, question.risk)
    figures = _estimate(question, counted), counted.lower, counted.upper
    answer, reason = None, ""
    if counted.upper <= question.allowed:
        verdict = "shown"
    elif counted.lower > question.allowed:
        verdict = "ruled out"
    else:
        try:
            answer = decide(question, counted, np.random.default_rng(rng))
        except Undecided as error:
            verdict, reason = "not shown", str(error)
        else:
            verdict = "shown" if answer.shown else "ruled out"
            figures = answer.estimate, float(answer.lower), float(answer.upper)
    return Assessment(
        verdict,
        answer.family if answer else None,
        _sentence(verdict, question, counted, answer) + (reason and f" {reason}"),
        *figures,
        at=question.at,
        allowed=question.allowed,
        confidence=float(confidence),
    )


def _checked(
    data: Any, at: Any, allowed: Any, confidence: Any, family: Any, shape: Any
) -> Question:
    risk = _inputs.tail(confidence, 1)
    if risk >= 0.5:
        raise InputError(
            f"confidence must be above 0.5, such as 0.9, not {confidence}."
        )
    if family is not None:
        family = _inputs.choice("family", family, NAMES)
    if shape is not None:
        shape, family = _inputs.positive("shape", shape), family or "weibull"
        if family != "weibull":
            raise InputError(f'A known shape needs family="weibull", not "{family}".')
    return Question(
        data=as_life_data(data),
        at=_inputs.positive("at", at),
        allowed=_inputs.probability("allowed", allowed),
        risk=risk,
        family=family,
        shape=1.0 if family == "exponential" else shape,
    )


def _estimate(question: Question, counted: Count) -> float | None:
    """The fraction failed by counting alone, where the data fix it."""
    curve, at = estimate(question.data), question.at
    if counted.unwatched:
        all_failed = not curve.sf(min(at, curve.end))
        return 1.0 if all_failed and not question.data.has_late_entry else None
    inside = curve._steps_begun(np.array(at)) > curve._step(at)
    return None if inside else float(curve.cdf(at))


def _sentence(
    verdict: str, question: Question, counted: Count, answer: Answer | None
) -> str:
    limit = f"{100 * question.allowed:.6g}% fail by age {as_text(question.at, 6)}"
    level = f"{100 * (1 - question.risk):.6g}% confidence"
    alone = f"anything from {percent(counted.lower)} to {percent(counted.upper)}"
    gap = ""
    if counted.unwatched:
        begin, end = (as_text(age, 6) for age in counted.unwatched)
        gap = f" No unit was watched from age {begin} to {end}"
    if verdict == "not shown":
        return (
            f"Not shown with {level} that at most {limit}. Counting the failures "
            f"allows {alone}." + (gap and f"{gap}.")
        )

    source = answer or counted
    if verdict == "shown":
        opening, claim = (
            "Shown",
            f"at most {limit}. The upper bound is {percent(source.upper)}.",
        )
    else:
        opening, claim = (
            "Ruled out",
            f"the requirement is not met, because more than {limit}. The lower bound "
            f"is {percent(source.lower)}.",
        )
    if answer is None:
        return (
            f"{opening} with {level}: {claim} It comes from counting the failures, "
            "and assumes no distribution."
        )
    family = f"a {NAMES[answer.family]} distribution"
    if answer.family == "exponential":
        family = "an exponential distribution"
    elif question.shape:
        family += f" with shape {question.shape:g}"
    caution = gap and f"{gap}, so this is an extrapolation."
    if verdict == "shown" and not gap and counted.upper_if_none > question.allowed:
        caution = (
            " A sample of this size can miss a weak batch or another failure mode."
        )
    return (
        f"{opening} with {level}, if life follows {family}: {claim} Without that "
        f"assumption, counting the failures allows {alone}.{caution}"
    )
