"""Groups and stresses are split on request, and never pooled in silence."""

import pytest

from relkit.errors import InputError
from relkit.reading import read_life_data, read_life_groups

pytestmark = pytest.mark.filterwarnings("error")

OVEN = {
    "Temp": [125, 85, 125, 85, -40],
    "Volts": ["5.5", "5.5", "12", "5.5", "12"],
    "Hours": [31, 87, 45, 100, 100],
    "Status": ["F", "F", "F", "S", "S"],
}


def test_numeric_keys_in_rising_order():
    groups = read_life_groups(OVEN, by="temp", ignore="Volts")
    assert list(groups) == [-40, 85, 125]
    assert groups[85].failures.tolist() == [87]
    assert groups[85].suspensions.tolist() == [100]
    assert groups[125].columns == {"time": "Hours", "status": "Status", "by": "Temp"}


def test_several_columns_give_tuples():
    groups = read_life_groups(OVEN, by=["Temp", "Volts"])
    units = {key: data.n_units for key, data in groups.items()}
    assert units == {(-40, 12): 1, (85, 5.5): 2, (125, 5.5): 1, (125, 12): 1}


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("Supplier", ["North", "East", "north"], ["North", "East"]),
        ("Lot", ["2A", "1A", "2A"], ["2A", "1A"]),
        ("Oven", ["125 °C", "85°C", "125 °C"], [85, 125]),
        ("Voltage", ["12V", "5V", "12V"], [5, 12]),
        ("Load", ["2.5", "1", "2.50"], [1, 2.5]),
    ],
)
def test_keys(header, cells, keys):
    assert list(read_life_groups({header: cells, "Life": [5, 7, 9]}, by=header)) == keys


def test_readouts_are_counted_within_each_group():
    table = {
        "Temp": [85, 125, 85, 125],
        "Hours": [100, 24, 500, 100],
        "Sample size": [30, 20, 29, 15],
        "Failures": [1, 5, 2, 6],
    }
    cool, hot = read_life_groups(table, by="Temp").values()
    assert cool.intervals.tolist() == [[0, 100], [100, 500]]
    assert hot.intervals.tolist() == [[0, 24], [24, 100]]
    assert (cool.n_suspensions, hot.n_suspensions) == (27, 9)
    with pytest.raises(InputError, match="read_life_groups"):
        read_life_data(table, at_risk="Sample size")


def test_a_warranty_chart_for_each_model():
    table = {
        "Model": ["X", "X", "Y", "Y"],
        "Shipped": [50, 60, 70, 80],
        "1": [1, 2, 3, 4],
        "2": [5, None, 6, None],
    }
    groups = read_life_groups(table, by="Model")
    assert groups["X"].suspension_counts.tolist() == [44, 58]
    assert groups["Y"].n_failures == 13


@pytest.mark.parametrize("column", ["Temp", "Lot", "Stress (MPa)", "Design", "Part"])
def test_pooling_is_said_in_a_warning_and_in_the_result(column):
    table = {column: [1.5, 1.5, 3, 3], "Life": [5, 7, 9, 4], "Status": [*"FFSF"]}
    with pytest.warns(UserWarning, match="read_life_groups"):
        data = read_life_data(table)
    assert data.n_units == 4 and "pooled" in str(data)
    assert "pooled" not in str(read_life_data(table, ignore=column))


def test_bad_arguments():
    with pytest.raises(InputError, match="by= one of"):
        read_life_groups(OVEN, by="Humidity")
    with pytest.raises(InputError, match="by must name"):
        read_life_groups(OVEN, by=[])
    with pytest.raises(TypeError, match="'tim'"):
        read_life_groups(OVEN, by="Temp", tim="Hours")
    with pytest.raises(InputError, match="'Lot' in row 2"):
        read_life_groups({"Lot": ["A", None], "Life": [5, 7]}, by="Lot")


def test_two_spellings_of_a_stress_share_a_running_total():
    table = {"Temp": ["85", "85.0"], "Hours": [10, 20], "Cumulative failures": [2, 3]}
    assert read_life_groups(table, by="Temp", status=False)[85].n_failures == 3


def test_a_doubtful_number_in_a_key_is_asked_about():
    with pytest.raises(InputError, match="decimal="):
        read_life_groups({"Hours": [9, 5], "Load": ["85", "1,000"]}, by="Load")


def test_a_second_stress_is_offered_beside_the_first():
    with pytest.warns(UserWarning, match=r"by=\['Temp', 'Volts'\]"):
        read_life_groups({x: v * 2 for x, v in OVEN.items()}, by="Temp")
