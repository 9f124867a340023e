"""A goodness-of-fit test that allows for censoring, grouping and late entry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _inputs
from .._inputs import Seed
from .._progress import progress
from .._record import Record, as_text
from ..errors import InputError, NoEstimateError
from ..fitting import Fit, fit
from ..fitting._regression import refuse_fit_at_stress
from ..lifedata import LifeData
from ..model import LifeModel
from ._scheme import Scheme

_POOR_FIT = 0.05  # the p-value at which a fit is taken to be contradicted
_SCREENING = 199  # the simulated studies behind that decision
_EDGE = 1e-12  # fractions failed are kept this far from 0 and 1
_MOST_REDRAWS = 200


@dataclass(frozen=True)
class GoodnessOfFit(Record):
    """The outcome of ``goodness_of_fit``.

    Attributes
    ----------
    family : str
        The family that was tested.
    statistic : float
        The Anderson-Darling distance between the data and the fit.
    p_value : float
        The chance of so large a distance if the family is right. A value below 0.05
        is evidence against the family. A large value does not prove the family: with
        few failures, almost any family passes.
    simulations : int
        The number of simulated studies behind the p-value.

    Examples
    --------
    >>> test = goodness_of_fit(fit([12, 25, 31, 47, 58, 76]), rng=0, simulations=99)
    >>> print(f"{test.statistic:.3f} {test.p_value > 0.05}")
    0.167 True
    """

    family: str
    statistic: float
    p_value: float
    simulations: int

    def _title(self) -> str:
        return f"Goodness of fit: {self.family}"

    def _rows(self) -> list[tuple[str, Any]]:
        least = self.p_value * (self.simulations + 1) < 1.5
        return [
            ("Anderson-Darling statistic", as_text(self.statistic, 3)),
            ("p-value", as_text(self.p_value, 2) + (" or less" if least else "")),
            ("simulations", self.simulations),
        ]


def goodness_of_fit(
    fit: Fit, *, rng: Seed = 0, simulations: int = 499
) -> GoodnessOfFit:
    """Test whether the data could have come from the family that was fitted.

    The statistic is Anderson and Darling's. A unit whose life is not known exactly
    is spread over the ages at which it may fail, as the fit predicts. The p-value
    comes from a parametric bootstrap. Each simulated study has lives from the fit,
    is censored, inspected and rounded as the real one was, and is fitted again.

    That is exact for complete and failure-terminated tests of any family but
    "weibull3", and an approximation for others. ``docs/error-rates.md`` has
    the measured rate of false alarms.

    Parameters
    ----------
    fit : Fit
        What ``fit`` returned.
    rng : int or numpy.random.Generator
        The same number gives the same p-value.
    simulations : int
        The number of simulated studies. The smallest p-value possible is
        1 / (simulations + 1). A long run reports its progress.

    Returns
    -------
    GoodnessOfFit

    Raises
    ------
    NoEstimateError
        If the data have so few failures or inspections that the family always fits.

    References
    ----------
    For complete data this is the test of ``scipy.stats.goodness_of_fit``. Censoring is
    simulated by the conditional bootstrap, as in ``censboot`` of R's package boot. The
    extension of the statistic to censored units is this library's own.

    Examples
    --------
    Two groups of lives, far apart, are not one Weibull distribution:

    >>> lives = [9, 10, 10.5, 11, 12, 13, 950, 980, 1000, 1020, 1060, 1100]
    >>> goodness_of_fit(fit(lives), rng=0, simulations=99).p_value
    0.01
    """
    _require_fit(fit)
    simulations = _inputs.whole("simulations", simulations, least=1)
    as_large = sum(exceedances(fit, np.random.default_rng(rng), simulations))
    statistic = anderson_darling(fit.data, fit.distribution)
    return GoodnessOfFit(
        fit.family, statistic, (1 + as_large) / (1 + simulations), simulations
    )


def _require_fit(fit: Fit) -> None:
    if not isinstance(fit, Fit):
        raise InputError(
            f"goodness_of_fit needs the result of fit, not a {type(fit).__name__}."
        )
    refuse_fit_at_stress(fit, "goodness_of_fit")


def is_contradicted(fit: Fit, rng: np.random.Generator) -> bool:
    """Whether the p-value of ``goodness_of_fit`` is 0.05 or less, in 199 studies."""
    _require_fit(fit)
    as_bad = 0
    for worse in exceedances(fit, rng, _SCREENING):
        as_bad += worse
        if as_bad >= _POOR_FIT * (_SCREENING + 1):  # the rest cannot lower the p-value
            return False
    return True


def exceedances(
    fitted: Fit, rng: np.random.Generator, simulations: int
) -> Iterator[bool]:
    """For each simulated study, whether it fits at least as badly as the real one."""
    shape = (
        fitted.distribution.shape
        if fitted._known_shape and fitted.family == "weibull"
        else None
    )
    parameters = 1 if shape else {"exponential": 1, "weibull3": 3}.get(fitted.family, 2)
    _require_something_to_test(fitted.data, parameters)
    scheme, life = Scheme(fitted.data), fitted.distribution
    observed = anderson_darling(fitted.data, life)

    def refitted() -> Fit:
        # The real study had an estimate, so it is compared with others that have one.
        for _ in range(_MOST_REDRAWS):
            data = scheme.simulate(life, rng)
            try:
                if data.n_failures > parameters:
                    return fit(data, family=fitted.family, shape=shape)
            except NoEstimateError:
                continue
        raise NoEstimateError(
            "Studies simulated from this fit almost never have an estimate, so the "
            "fit cannot be tested. Judge it from its probability plot."
        )

    seconds = simulations * scheme.seconds * (30 if parameters == 3 else 1)
    for _ in progress(range(simulations), "Testing the fit", seconds=seconds):
        again = refitted()
        yield anderson_darling(again.data, again.distribution) >= observed * (1 - 1e-6)


def anderson_darling(data: LifeData, life: LifeModel) -> float:
    """The integral of M(u)² / (n u (1 - u)) over the fraction failed, u = F(t).

    M is the number of failures by u that the observations imply, less the number that
    ``life`` expects. Each observation spreads one failure evenly over its range of u,
    and each unit is expected to fail evenly over the range after its entry.
    """
    lower, upper, counts, entries = data._columns()
    entered = np.where(entries > 0, life.cdf(entries), 0.0)
    begins = np.append(life.cdf(lower), entered).clip(_EDGE, 1 - _EDGE)
    ends = np.append(life.cdf(upper), np.ones(len(upper))).clip(_EDGE, 1 - _EDGE)
    weights, widths = np.append(counts, -counts), ends - begins
    narrow = widths < 1e-9
    densities = np.where(narrow, 0.0, weights / np.where(narrow, 1.0, widths))

    # M is a straight line from each knot to the next.
    knots, at = np.unique(np.append(begins, ends), return_inverse=True)
    slope = np.cumsum(np.bincount(at, np.append(densities, -densities)))[:-1]
    jump = np.bincount(at[len(begins) :], weights * narrow, len(knots))[:-1]
    u, step = knots[:-1], np.diff(knots)
    height = np.cumsum(jump + slope * step) - slope * step
    integrals = (
        (height - slope * u) ** 2 * np.log1p(step / u)
        - (height + slope * (1 - u)) ** 2 * np.log1p(-step / (1 - u))
        - slope**2 * step
    )
    return max(float(integrals.sum()), 0.0) / data.n_units


def _require_something_to_test(data: LifeData, parameters: int) -> None:
    if data.n_failures <= parameters:
        raise NoEstimateError(
            f"A test of this fit needs at least {parameters + 1} failures, and the "
            f"data have {data.n_failures}."
        )
    ages = np.concatenate(
        [data.intervals.ravel(), data.suspensions, data.interval_entries]
    )
    if not len(data.failures) and len(np.unique(ages[ages > 0])) <= parameters:
        raise NoEstimateError(
            f"A test of this fit needs inspections at {parameters + 1} or more ages. "
            "With fewer, the fit can match every count exactly."
        )
