"""Failure modes and warranty forecasts, against published examples."""

import numpy as np
import pytest

import relkit as rk

# Device G of Meeker and Escobar, in kilocycles, from the R package SMRD.
SURGE = [2, 10, 13, 23, 23, 28, 30, 65, 80, 88, 106, 143, 173, 247, 261]
WEAR = [147, 181, 212, 245, 266, 275, 293]
DEVICE_G = {
    "surge": rk.LifeData(SURGE, suspensions=WEAR + [300] * 8),
    "wear": rk.LifeData(WEAR, suspensions=SURGE + [300] * 8),
}
# The compressors of Minitab's "Example of Pre-Process Warranty Data".
COMPRESSORS = rk.LifeData(
    intervals=[(month, month + 1) for month in range(12)],
    interval_counts=[7, 5, 7, 10, 12, 4, 8, 6, 5, 5, 0, 0],
    suspensions=range(1, 13),
    suspension_counts=[998, 999, 998, 999, 994, 994, 988, 989, 993, 979, 1000, 1000],
)


def test_device_g_agrees_with_r():
    device = rk.fit_modes(DEVICE_G)
    surge, wear = (each.distribution for each in device.fits.values())
    found = surge.shape, surge.scale, wear.shape, wear.scale
    assert found == pytest.approx((0.6709927, 449.4689, 4.337282, 340.3842), rel=1e-6)
    assert device.distribution.sf(100) == pytest.approx(0.6909287)
    assert device.without("surge").sf(200) == pytest.approx(wear.sf(200))


def test_a_mode_with_no_fit_is_named_and_the_advice_works():
    modes = {
        "seal": rk.LifeData([10, 20, 30], suspensions=[40]),
        "shaft": rk.LifeData([40], suspensions=[10, 20, 30]),
    }
    with pytest.raises(rk.NoEstimateError, match=r"shape=\{'shaft'"):
        rk.fit_modes(modes)
    pump = rk.fit_modes(modes, shape={"shaft": 2}, family={"seal": "lognormal"})
    assert pump.fits["shaft"].distribution.scale == pytest.approx(np.sqrt(3000))
    assert pump.fits["seal"].family == "lognormal"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.fit_modes(DEVICE_G["wear"]), r"\.modes"),
        (
            lambda: rk.fit_modes({"a": rk.LifeData([1, 2]), "b": rk.LifeData([3, 4])}),
            "all the",
        ),
        (lambda: rk.fit_modes(DEVICE_G, shape={"rust": 2}), "no mode 'rust'"),
        (lambda: rk.forecast_returns(COMPRESSORS), "result of fit"),
        (lambda: rk.forecast_returns(rk.fit(WEAR)), "No unit is in service"),
        (lambda: rk.forecast_returns(rk.fit(COMPRESSORS), shipped=[5]), "each period"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()


def test_the_compressors_agree_with_minitab():
    forecast = rk.forecast_returns(rk.fit(COMPRESSORS), periods=5, shipped=1000)
    printed = [13.1073, 27.4930, 43.1798, 60.1892, 78.5416]
    assert forecast.cumulative == pytest.approx(printed, abs=1e-4)
    lower, upper = forecast.cumulative_interval(fit_error=False)
    assert (lower[-1], upper[-1]) == pytest.approx((62.1373, 97.9488), abs=1e-4)
    wide_lower, wide_upper = forecast.cumulative_interval()
    assert (wide_lower < lower).all() and (wide_upper > upper).all()


def test_a_warranty_limit_against_simulated_units():
    fit = rk.fit(COMPRESSORS)
    shipped, rng = [3000, 0, 500], np.random.default_rng(0)
    forecast = rk.forecast_returns(
        fit, periods=3, period=2, shipped=shipped, warranty=5
    )
    ages = np.repeat(
        [*range(1, 13), 0, -2, -4],
        [*COMPRESSORS.suspension_counts.astype(int), *shipped],
    )
    life = fit.distribution
    spent = (ages.clip(0) / life.scale) ** life.shape
    lives = life.scale * (spent + rng.exponential(size=(200, len(ages)))) ** (
        1 / life.shape
    )
    returned = [np.sum(lives <= np.minimum(ages + t, 5)) / 200 for t in (2, 4, 6)]
    assert forecast.cumulative == pytest.approx(
        returned, abs=3 * np.sqrt(returned[-1] / 200)
    )


def test_no_more_units_can_be_returned_than_are_under_warranty():
    fit = rk.fit(rk.LifeData([12, 25, 31, 47, 58, 76], suspensions=[40, 50, 80]))
    forecast = rk.forecast_returns(fit, periods=2, period=100, shipped=[0, 1])
    lower, upper = forecast.cumulative_interval()
    assert upper.tolist() == [3, 4] and (lower <= forecast.cumulative).all()
    limited = rk.forecast_returns(fit, periods=1, period=100, warranty=60)
    assert limited.cumulative_interval()[1].tolist() == [2]
