"""The mean cumulative function of a fleet of repairable machines."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .. import _inputs
from .._inputs import Array
from .._record import Record
from ..errors import NoEstimateError
from ._records import checked_records
from ._trend import TrendTest, trend_test


@dataclass(frozen=True, eq=False)
class MeanCumulative(Record):
    """The result of ``mean_cumulative``: the mean number of failures by each age.

    Attributes
    ----------
    times : array
        The different ages at which failures occurred.
    failures, at_risk : array
        The number of failures, and of machines under observation, at each such age.
    histories : tuple of arrays
        The ages at failure of each machine.
    ends : array
        The age at which the record of each machine ends.

    Examples
    --------
    >>> fleet = mean_cumulative([[2, 5], [4]], ends=[6, 4])
    >>> print(fleet.times, fleet.at_risk, fleet.at(fleet.times))
    [2. 4. 5.] [2 2 1] [0.5 1.  2. ]
    """

    times: Array
    failures: Array
    at_risk: Array
    histories: tuple[Array, ...]
    ends: Array

    def at(self, t: ArrayLike) -> Any:
        """The mean number of failures of a machine by the age ``t``, or by each age."""
        return self._sum_to(self._observed(t), self.failures / self.at_risk)

    def standard_error(self, t: ArrayLike) -> Any:
        """The standard error of ``at(t)``, from the differences between the machines.

        This is Lawless and Nadeau's robust estimate. It assumes no Poisson process.
        """
        t = self._observed(t)
        machines = len(self.ends)
        if machines < 2:
            raise NoEstimateError(
                "One machine cannot show how much machines differ, so it gives no "
                "standard error or bounds. For bounds that assume a Poisson process, "
                "use crow_amsaa(ages, end=...)."
            )
        ages = np.concatenate(self.histories)
        owner = np.repeat(np.arange(machines), [len(x) for x in self.histories])
        weights = 1 / self.at_risk[np.searchsorted(self.times, ages)]
        average_steps = self.failures / self.at_risk**2

        by_age = np.ravel(self._sum_to(t, average_steps))
        by_end = self._sum_to(self.ends, average_steps)

        errors = []
        for age, so_far in zip(t.flat, by_age, strict=True):
            own = np.bincount(owner, weights * (ages <= age), minlength=machines)
            average = np.minimum(so_far, by_end)  # a machine stops at its end
            errors.append(np.linalg.norm(own - average))
        return np.reshape(errors, t.shape)[()]

    def interval(
        self, t: ArrayLike, *, confidence: float = 0.95, sides: int = 2
    ) -> tuple[Any, Any]:
        """Approximate confidence bounds on ``at(t)``, each for its own age.

        The bounds are m exp(±margin/m), where m is the estimate. The usual margin,
        z standard errors, is too small in a small fleet. So with n machines, z is
        replaced by Student's t with n - 1 degrees of freedom, times √(n/(n - 1)).
        The margin is never less than that of a Poisson process. Before the first
        failure, the upper bound is that of a Poisson count of zero.

        Parameters
        ----------
        t : float or array
            The ages.
        confidence : float
            The confidence level, between 0 and 1.
        sides : {1, 2}
            With 1, the upper bound has the whole risk and the lower bound is 0.

        Returns
        -------
        lower, upper : float or array

        Examples
        --------
        >>> fleet = mean_cumulative([[2, 5, 7], [6], [4], [1, 3], [8]], ends=10)
        >>> print("{:.2f} to {:.2f}".format(*fleet.interval(10)))
        0.80 to 3.20
        """
        tail = _inputs.tail(confidence, sides)
        t, n = self._observed(t), len(self.ends)
        estimate, error = self.at(t), self.standard_error(t)
        poisson_error = np.sqrt(self._sum_to(t, self.failures / self.at_risk**2))
        margin = np.maximum(
            -scipy.special.stdtrit(n - 1, tail) * np.sqrt(n / (n - 1)) * error,
            _inputs.deviate(confidence, sides) * poisson_error,
        )
        seen = estimate > 0
        factor = np.exp(np.minimum(margin / np.where(seen, estimate, 1), 700))
        none_seen = -np.log(tail) / _at_risk(self.ends, t)
        upper = np.where(seen, estimate * factor, none_seen)[()]
        return estimate / factor if sides == 2 else 0 * estimate, upper

    def trend_test(self, method: str = "laplace") -> TrendTest:
        """Test whether failures become more or less frequent as the machines age.

        The hypothesis is that each machine has a constant failure intensity, which
        may differ between machines. A record that ends at a failure is taken to be
        failure-terminated, so that failure is not counted.

        Parameters
        ----------
        method : {"laplace", "military handbook"}
            Laplace's statistic is approximately standard normal. The other is χ²,
            and is the more sensitive to a power law. Choose before you see either.

        Returns
        -------
        TrendTest

        References
        ----------
        NIST/SEMATECH e-Handbook of Statistical Methods, section 8.2.3.4. Several
        machines are combined by adding their terms.

        Examples
        --------
        >>> ages = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
        >>> test = mean_cumulative([ages], ends=1500).trend_test("military handbook")
        >>> print(f"{test.statistic:.2f} {test.p_value:.3f} {test.direction}")
        37.23 0.022 falling
        """
        return trend_test(self.histories, self.ends, method)

    def _observed(self, t: ArrayLike) -> Array:
        """The ages ``t``, which must lie within the longest record."""
        ages, last = _inputs.non_negatives("t", t), self.ends.max()
        if (_inputs.snapped(ages, last) > last).any():
            raise NoEstimateError(
                f"No machine was observed beyond the age {last:g}, so the records say "
                f"nothing of t = {ages.max():g}."
            )
        known = np.union1d(self.times, self.ends)
        after = np.searchsorted(known, ages - _inputs.rounding_error(ages))
        return _inputs.snapped(ages, known[np.minimum(after, len(known) - 1)])

    def _sum_to(self, t: Array, steps: Array) -> Any:
        """The sum of ``steps``, one for each of ``times``, up to each age ``t``."""
        return np.append(0.0, steps.cumsum())[np.searchsorted(self.times, t, "right")]

    def _title(self) -> str:
        return "Mean cumulative function"

    def _rows(self) -> list[tuple[str, Any]]:
        return [
            ("machines", len(self.ends)),
            ("failures", int(self.failures.sum())),
            ("greatest age", self.ends.max()),
            ("failures per machine by that age", self.at(self.ends.max())),
        ]


def mean_cumulative(
    histories: Iterable[ArrayLike] | Mapping[Any, ArrayLike],
    *,
    ends: ArrayLike | Mapping[Any, float],
) -> MeanCumulative:
    """Estimate the mean number of failures of a repairable machine by each age.

    No distribution is assumed. Every machine must be observed from the age 0, and
    the end of its record must not depend on how often it fails.

    Parameters
    ----------
    histories : list of lists, or dict
        For each machine, its ages at failure in increasing order. Include the
        machines that never failed, each as an empty list.
    ends : float, list or dict
        The age at which each record ends, or one age for all. With dictionaries, a
        machine that is only in ``ends`` had no failures.

    Returns
    -------
    MeanCumulative
        It has ``at``, ``standard_error``, ``interval`` and ``trend_test``.

    References
    ----------
    Nelson's estimate, with the variance of Lawless and Nadeau (1995), as described
    in the help page of ``mcf`` in the R package reda. Chapter 16 explains both.

    Examples
    --------
    >>> print(mean_cumulative([[5, 10, 15], [6, 13]], ends=[17, 19]).at(15))
    2.5
    >>> print(mean_cumulative({"A": [5, 10]}, ends={"A": 17, "B": 19}).at(15))
    1.0
    """
    records, last_ages = checked_records(histories, ends)
    ages, counts = np.unique(np.concatenate(records), return_counts=True)
    columns = ages, counts, _at_risk(last_ages, ages)
    times, failures, at_risk = map(_inputs.frozen, columns)
    return MeanCumulative(times, failures, at_risk, records, last_ages)


def _at_risk(ends: Array, t: Array) -> Any:
    """The number of records that reach each age ``t``."""
    return len(ends) - np.searchsorted(np.sort(ends), t)
