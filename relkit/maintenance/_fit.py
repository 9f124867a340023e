"""Maximum likelihood for the two maintenance models, and when there is none."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _inputs
from .._inputs import Array
from ..distributions import Exponential, Weibull
from ..errors import InputError, NoEstimateError, reason_of
from ..fitting import fit
from ..lifedata import LifeData, as_life_data, refuse_late_entry
from ._estimate import NOTHING, maximise
from ._likelihood import MaintenanceLikelihood
from ._models import (
    AgeReduction,
    IntensityReduction,
    checked_severity,
    checked_visits,
)
from ._result import MaintenanceFit

_MODELS = {"age": AgeReduction, "intensity": IntensityReduction}


def fit_maintenance(
    data: LifeData | ArrayLike,
    *,
    model: str,
    severity: float,
    visits: ArrayLike,
    shape: float | None = None,
    base: Weibull | Exponential | None = None,
) -> MaintenanceFit:
    """Estimate the improvement and the Weibull base life from lives at a harsh site.

    Parameters
    ----------
    data : LifeData or list of float
        The lives at the site: exact, censored or grouped, with no ages at entry.
    model : {"age", "intensity"}
        What a visit reduces. See ``AgeReduction`` and ``IntensityReduction``.
    severity : float
        How many times as fast the site uses up life. It must be known, as the lives
        cannot tell a harsher site from a weaker unit.
    visits : list of float
        The ages at which every unit had its visits.
    shape : float, optional
        The Weibull shape of the base life, if it is known.
    base : Weibull, optional
        The whole life in the normal environment, if it is known. Only the
        improvement is then estimated, and its bounds take ``base`` as exact.

    Returns
    -------
    MaintenanceFit
        The improvement may come out as exactly 0 or 1.

    Raises
    ------
    NoEstimateError
        If the data say nothing about the improvement, or the likelihood has no peak.

    Examples
    --------
    >>> data = LifeData(
    ...     intervals=[(t, t + 10) for t in range(0, 80, 10)],
    ...     interval_counts=[46, 215, 283, 223, 148, 65, 18, 2],
    ... )
    >>> site = {"model": "age", "severity": 3, "visits": [30, 60]}
    >>> life = fit_maintenance(data, **site).distribution
    >>> print(f"{life.base.shape:.2f} {life.base.scale:.1f} {life.improvement:.2f}")
    2.47 99.2 0.19
    >>> known = fit_maintenance(data, **site, base=Weibull(2.5, scale=100))
    >>> print("{:.2f} to {:.2f}".format(*known.interval("improvement")))
    0.07 to 0.29

    References
    ----------
    The two models of Park, Shin, Lee and Lie, as chapter 11 derives them.
    """
    model = _inputs.choice("model", model, _MODELS)
    k, ages = checked_severity(severity), checked_visits(visits)
    data, base = as_life_data(data), _checked_base(base, shape)
    refuse_late_entry(
        data, "fit_maintenance", "Give only the units that were followed from new."
    )
    rule = "must come after time zero"
    _inputs.refuse_where("failures", data.failures, data.failures == 0, rule)
    if base is None and not data.n_failures:
        raise NoEstimateError(
            NOTHING + "no unit has failed. Follow the units for longer, or give the "
            "life in the normal environment as base."
        )
    start = base.shape if base else _unmaintained_shape(data, shape)
    known = shape is not None or base is not None
    if known and model == "intensity" and start < 1:
        raise InputError(
            f'With shape {start:g} the intensity would turn negative. Use model="age".'
        )
    _require_evidence(data, k, ages, parameters=1 if base else 2 if known else 3)

    maximum = maximise(data, model, k, ages, start, known, base)
    level, beta, rho = maximum.parameters.tolist()
    if base is None:
        assert isinstance(maximum.likelihood, MaintenanceLikelihood)
        log_scale = math.log(k * maximum.likelihood.unit) - level / beta
        base = Weibull(beta, scale=math.exp(log_scale))
    life = _MODELS[model](base, severity=k, improvement=rho, visits=ages)
    return MaintenanceFit(life, model, data, maximum.top.value, maximum)


def _checked_base(base: object, shape: float | None) -> Weibull | None:
    if base is not None and shape is not None:
        raise InputError("Give shape or base, not both: base has its own shape.")
    if isinstance(base, Exponential):
        return Weibull(1, scale=1 / base.rate)
    if base is None or (isinstance(base, Weibull) and not base.location):
        return base
    raise InputError(
        "base must be a Weibull with no location, such as Weibull(2.5, scale=100) or "
        "fit(lives in the normal environment).distribution."
    )


def _unmaintained_shape(data: LifeData, shape: float | None) -> float:
    """Where the search starts. Data with no such fit are hopeless here too."""
    try:
        return fit(data, family="weibull", shape=shape).distribution.shape
    except NoEstimateError as error:
        reason = reason_of(error)  # its advice is for an unmaintained life
        raise NoEstimateError(
            f"{reason}. Collect more data, or give fit_maintenance what is known: the "
            "shape, or the whole life in the normal environment as base."
        ) from None


def _require_evidence(data: LifeData, k: float, visits: Array, parameters: int) -> None:
    seen = np.concatenate([data.failures, data.suspensions, data.intervals.ravel()])
    if k == 1:
        reason = "at severity 1 there is no excess for a visit to remove. Use fit."
    elif not visits.size:
        reason = (
            "there were no visits. Give their times, or use fit for the site's life."
        )
    elif seen.max() <= visits[0] + _inputs.rounding_error(visits[0]):
        reason = (
            f"no unit was seen after the first visit, at {visits[0]:g}. Follow the "
            "units for longer, and check that visits and lives share a unit of time."
        )
    elif not data.failures.size and len(np.unique(seen[seen > 0])) < parameters:
        reason = (
            f"counts at fewer than {parameters} inspection times cannot fix "
            f"{parameters} parameters. Inspect more often."
        )
    else:
        return
    raise NoEstimateError(NOTHING + reason)
