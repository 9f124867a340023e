"""A fit for each failure mode, and the life of a unit that has them all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ._record import Record, as_text
from .distributions import series
from .errors import InputError, NoEstimateError, reason_of
from .fitting import Fit, fit
from .lifedata import LifeData
from .model import LifeModel

__all__ = ["ModeFits", "fit_modes"]


@dataclass(frozen=True, eq=False)
class ModeFits(Record):
    """What ``fit_modes`` found.

    Attributes
    ----------
    fits : dict
        The ``Fit`` of each mode, by its name.

    Examples
    --------
    >>> seal = LifeData([10, 40, 90], suspensions=[70, 80, 95, 100])
    >>> bearing = LifeData([70, 80, 95], suspensions=[10, 40, 90, 100])
    >>> pump = fit_modes({"seal": seal, "bearing": bearing})
    >>> today, cured = pump.distribution, pump.without("seal")
    >>> print(f"{today.b_life(10):.0f} {cured.b_life(10):.0f}")
    20 70
    """

    fits: dict[Any, Fit]

    @property
    def distribution(self) -> LifeModel:
        """The life of a unit, which fails by whichever mode comes first."""
        return self.without()

    def without(self, *cured: Any) -> LifeModel:
        """The life of a unit if the named modes were removed and the rest unchanged."""
        for mode in cured:
            _require_mode(mode, self.fits)
        left = [each.distribution for m, each in self.fits.items() if m not in cured]
        if not left:
            raise NoEstimateError(
                "With every known mode removed, nothing is left to fail."
            )
        return series(left)

    def _title(self) -> str:
        return "A fit for each failure mode"

    def _rows(self) -> list[tuple[str, Any]]:
        return [
            *(
                (
                    str(mode),
                    f"{as_text(each.distribution)}; failures {each.data.n_failures:,}",
                )
                for mode, each in self.fits.items()
            ),
            ("B10 life, all modes", self.distribution.b_life(10)),
        ]


def fit_modes(
    modes: Mapping[Any, LifeData],
    *,
    family: str | Mapping[Any, str] = "weibull",
    shape: Mapping[Any, float] | None = None,
) -> ModeFits:
    """Fit each failure mode apart, and combine them as competing risks.

    The modes are assumed to be independent. The data cannot test that.

    Parameters
    ----------
    modes : dict
        A ``LifeData`` for each mode. Each holds *all* the units: those that failed by
        another mode are suspensions. ``read_life_data`` gives this as ``.modes``.
    family : str or dict
        The family of every mode, or of some modes by name. The default is "weibull".
    shape : dict, optional
        The known Weibull shape of some modes, by name. A mode with very few failures
        needs one.

    Returns
    -------
    ModeFits

    References
    ----------
    Independent modes form a series system, as in chapter 4 of this course.

    Examples
    --------
    >>> seal = LifeData([10, 40, 90], suspensions=[70, 80, 95, 100])
    >>> bearing = LifeData([70, 80, 95], suspensions=[10, 40, 90, 100])
    >>> pump = fit_modes({"seal": seal, "bearing": bearing})
    >>> print(f"{pump.fits['bearing'].distribution.shape:.1f}")
    7.0
    """
    _check(modes)
    families = family if isinstance(family, Mapping) else dict.fromkeys(modes, family)
    if not isinstance(shape, Mapping | None):
        raise InputError(
            f"shape must name its mode, as in {{{next(iter(modes))!r}: 2}}."
        )
    shapes = shape or {}
    for mode in (*families, *shapes):
        _require_mode(mode, modes)
    fits = {}
    for mode, data in modes.items():
        try:
            fits[mode] = fit(
                data, family=families.get(mode, "weibull"), shape=shapes.get(mode)
            )
        except NoEstimateError as error:
            reason = reason_of(error)
            if not data.n_failures:
                advice = " Leave out a mode that has not occurred."
            elif mode in shapes or not data.failures.all():
                advice = ""
            else:
                advice = f" If you know its shape, give it: shape={{{mode!r}: ...}}."
            raise NoEstimateError(
                f"The mode {mode!r} has no fit. {reason}.{advice}"
            ) from None
    return ModeFits(fits)


def _check(modes: Any) -> None:
    if not (
        isinstance(modes, Mapping)
        and modes
        and all(isinstance(data, LifeData) for data in modes.values())
    ):
        raise InputError(
            "modes must be a dict with a LifeData for each failure mode. For a file "
            "with a column of modes, pass read_life_data(file).modes."
        )
    sizes = {data.n_units for data in modes.values()}
    if len(sizes) > 1 or sum(data.n_failures for data in modes.values()) > max(sizes):
        raise InputError(
            "Each mode's data must hold all the units, with those that failed by "
            "another mode as suspensions. Here the modes have "
            + ", ".join(
                f"{d.n_failures} failures in {d.n_units}" for d in modes.values()
            )
            + ". For separate groups of units, use compare_groups."
        )


def _require_mode(mode: Any, known: Mapping[Any, Any]) -> None:
    if mode not in known:
        listed = ", ".join(map(repr, known))
        raise InputError(f"There is no mode {mode!r}. The modes are {listed}.")
