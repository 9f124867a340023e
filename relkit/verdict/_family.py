"""When a fitted family may give the verdict that counting could not."""

from dataclasses import dataclass

import numpy as np

from .._inputs import rounding_error
from .._progress import progress
from .._record import as_text
from ..errors import NoEstimateError, reason_of
from ..fitting import Fit, fit, weibayes
from ..lifedata import LifeData
from ..significance._goodness import is_contradicted
from ..significance._scheme import Scheme
from ._counting import Count

NAMES = {"weibull": "Weibull", "lognormal": "lognormal", "exponential": "exponential"}
_SIMULATIONS = 199
# The fit need not be disproved at the age in question, only doubted.
_DOUBTFUL_COUNT = 0.25
# Counting and a family are two chances of a wrong verdict. So where counting could
# have given it, the family gets only this part of the risk.
_SECOND_CHANCE = 0.25


class Undecided(Exception):
    """No family gives a verdict. The message is the reason, as a sentence."""


@dataclass(frozen=True)
class Question:
    """The arguments of ``assess``, checked."""

    data: LifeData
    at: float
    allowed: float
    risk: float
    family: str | None
    shape: float | None


@dataclass(frozen=True)
class Answer:
    """A verdict that rests on ``family``, with that family's figures for F."""

    shown: bool
    family: str
    estimate: float
    lower: float
    upper: float


def decide(question: Question, counted: Count, rng: np.random.Generator) -> Answer:
    """The verdict of the best family. Raise ``Undecided`` if it may not give one."""
    at, allowed = question.at, question.allowed
    if question.shape and not question.data.n_failures:
        return _without_failures(question, question.shape, counted)
    best, *rivals = _fits(question)
    name = NAMES[question.family or best.family]
    estimate = float(best.distribution.cdf(at))
    shown = estimate <= allowed
    if shown and counted.upper_if_one_fewer > allowed:
        raise Undecided(
            "The count is too close to the limit, or above it, for a fitted family to "
            "overrule it."
        )
    risk = _risk_left(question, counted, shown)
    lower, upper = _bounds(best, at, risk)
    are_agreed = (_agrees(each, best, question, risk, shown) for each in rivals)
    if lower <= allowed < upper or not all(are_agreed):
        raise Undecided("Assuming a family does not settle it either.")
    _require_agreement(best, question, shown, rng)
    if shown and counted.unwatched and question.family is None:
        raise Undecided(
            f"The {name} fit gives an upper bound of {percent(upper)}, but another "
            "failure mode could act at those ages. If you know that none does, pass "
            f'family="{best.family}".'
        )
    return Answer(shown, question.family or best.family, estimate, lower, upper)


def percent(fraction: float) -> str:
    return f"{as_text(100 * fraction, 3)}%"


def _risk_left(question: Question, counted: Count, shown: bool) -> float:
    if shown:
        counting_could = counted.upper_if_none <= question.allowed
    else:
        counting_could = counted.unwatched is None
    return question.risk * (_SECOND_CHANCE if counting_could else 1)


def _agrees(
    rival: Fit, best: Fit, question: Question, risk: float, shown: bool
) -> bool:
    """Whether a family that fits less well gives the same verdict.

    If it is k times less likely than the best, it may take k times the risk. From a
    risk of one half, which is no bound at all, it is disregarded.
    """
    log_ratio = (rival.aic - best.aic) / 2
    if log_ratio >= np.log(0.5 / risk):
        return True
    lower, upper = _bounds(rival, question.at, risk * float(np.exp(log_ratio)))
    return upper <= question.allowed if shown else lower > question.allowed


def _fits(question: Question) -> list[Fit]:
    """The fits, best first."""
    data = question.data
    if question.shape is None and data.n_failures < 3:
        raise Undecided(
            f"With {['no failures', '1 failure', '2 failures'][data.n_failures]}, the "
            "data cannot give the shape of a distribution. If you know the Weibull "
            "shape from other evidence, pass it as shape=."
        )
    named = "weibull" if question.shape else question.family
    fits, reasons = [], []
    for family in [named] if named else ["weibull", "lognormal"]:
        try:
            fits.append(fit(data, family=family, shape=question.shape))
        except NoEstimateError as error:
            reasons.append(reason_of(error))
    if not fits:
        raise Undecided(f"No family can be fitted. {reasons[0]}.")
    return sorted(fits, key=lambda each: each.aic)


def _bounds(fitted: Fit, at: float, risk: float) -> tuple[float, float]:
    low, high = fitted.reliability_interval(
        at, confidence=1 - 2 * risk, method="calibrated"
    )
    return 1 - float(high), 1 - float(low)


def _without_failures(question: Question, shape: float, counted: Count) -> Answer:
    """The bound for a known shape: the worst life that might have had no failure."""
    confidence = 1 - _risk_left(question, counted, shown=True)
    try:
        worst = weibayes(question.data, shape=shape, confidence=confidence)
    except NoEstimateError as error:
        raise Undecided(str(error)) from None
    if (upper := worst.cdf(question.at)) > question.allowed:
        raise Undecided("Assuming that shape does not settle it either.")
    return Answer(True, question.family or "weibull", 0.0, 0.0, float(upper))


def _require_agreement(
    best: Fit, question: Question, shown: bool, rng: np.random.Generator
) -> None:
    """Raise ``Undecided`` if the data contradict the fit, at the age or as a whole."""
    name = NAMES[question.family or best.family]
    if _count_is_doubtful(best, question.at, shown, rng):
        kind = "more, or earlier," if shown else "fewer"
        raise Undecided(
            f"The {name} fit is not used, because the data have {kind} failures by "
            "that age than it predicts. Look for a weak batch or a second failure mode."
        )
    try:
        if not is_contradicted(best, rng):
            return
    except NoEstimateError as error:
        if question.family:
            return
        raise Undecided(
            f"The {name} fit is not used, as it cannot be tested. {error}"
        ) from None
    raise Undecided(
        f"The {name} fit is not used, because the data contradict it. Look for a weak "
        "batch or a second failure mode."
    )


def _count_is_doubtful(
    best: Fit, at: float, shown: bool, rng: np.random.Generator
) -> bool:
    """Whether the fit is seldom as far from the failures by ``at`` as it is here."""
    life = best.distribution

    def weight_of_failures(data: LifeData) -> float:
        # A failure counts for more if it came long before the fit expects any.
        lower, upper, counts, _ = data._columns()
        margin = rounding_error(at)
        early = (upper <= at + margin) | (np.isfinite(upper) & (lower < at - margin))
        ratio = life.cdf(at) / life.cdf(np.minimum(upper[early], at)).clip(1e-300)
        return float(counts[early] @ (1 + np.log(ratio.clip(1)) * shown))

    observed = weight_of_failures(best.data)
    if shown and not observed:
        return False
    scheme = Scheme(best.data)
    rounds = progress(
        range(_SIMULATIONS), "Checking the count", seconds=_SIMULATIONS * scheme.seconds
    )
    simulated = np.array(
        [weight_of_failures(scheme.simulate(life, rng)) for _ in rounds]
    )
    beyond = (simulated - observed) * (1 if shown else -1) >= -1e-9
    return bool(beyond.mean() < _DOUBTFUL_COUNT)
