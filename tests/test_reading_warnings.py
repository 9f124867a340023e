"""What the reader cannot show to be harmless gets a warning, which says what to do.

The notation is that of test_reading_records.
"""

import pytest

from relkit.reading import read_growth_times, read_life_data
from tests.test_reading_advice import table
from tests.test_reading_records import lives

pytestmark = pytest.mark.filterwarnings("error")

NOTES = "Hours,Comment / 50,oil leak / 20,{0} / 70,cracked case / 60,{0}"
DATES = "2021-01-01,2021-02-01 / 2021-01-02,{0} / 2021-01-03,{0}"


def suspended(column, entry):
    return {"status": column, "suspended": entry}


# A table, words of its warning, the answer, and the lives that the answer gives.
CASES = [
    # A column that may be the status
    *[
        (NOTES.format(x), "'Comment' says", suspended("Comment", x), "50 70 20+ 60+")
        for x in ["lent to another lab", "läuft noch", "no leak", "PM"]
    ],
    ("Hours,Note / 41, / 99,RO / 63,", "'Note'", suspended("Note", "RO"), "41 63 99+"),
    (
        "Hours,Part / 5,Seal / 9,none / 7,Shaft",
        "'Part'",
        suspended("B", "none"),
        "5 7 9+",
    ),
    ("Hours,RMA no / 5,12345 / 9, / 7,12377", "'RMA no'", suspended("B", ""), "5 7 9+"),
    ("Hours,Cost / 5,12.5 / 9, / 7,80.1", "'Cost'", suspended("Cost", ""), "5 7 9+"),
    ("Hours,Cost / 5,12.5 / 9,0 / 7,80.1", "'Cost'", suspended("Cost", 0), "5 7 9+"),
    (
        "Hours,Mode / 5,Wear / 9,Sold / 12,Sold",
        "'Mode'",
        suspended("B", "Sold"),
        "5 9+ 12+",
    ),
    ("Hours,Cause / 5,Crack / 7,Leak / 9,Noise", "'Cause'", {"status": False}, "5 7 9"),
    (
        "Hours,Notes / 5,seal leak / 7, / 9,seized",
        "'Notes'",
        {"status": False},
        "5 7 9",
    ),
    (
        "Days,End date / 5,2024-05-17 / 9,2024-05-17 / 7,2023-01-05 / 8,2024-05-17",
        "'End date'",
        suspended("End date", "2024-05-17"),
        "5+ 7 8+ 9+",
    ),
    # A column that the reader chose
    ("Pump hours,Torque / 41,2.5 / 63,1.5", "as the time", {"time": "A"}, "41 63"),
    ("Design life,Actual / 500,4.1 / 800,6.3", "as the time", {"time": "B"}, "4.1 6.3"),
    ("Hours this stage / 41 / 63", "as the time", {"time": "A"}, "41 63"),
    ("log10 cycles / 4.1 / 6.3", "as the time", {"time": "A"}, "4.1 6.3"),
    ("Cycles (log10) / 4.1 / 6.3", "as the time", {"time": "A"}, "4.1 6.3"),
    (
        "Installed,Removed,Pump hours,Status / 2020-01-01,2020-01-31,350,F / "
        "2020-01-01,2020-04-10,1230,F / 2020-01-01,2020-12-31,4300,S",
        "as the time",
        {"time": "Pump hours"},
        "350 1230 4300+",
    ),
    (
        "Hours to failure,Status after repair / 41,OK / 63,Failed",
        "as the status",
        {"status": False},
        "41 63",
    ),
    (
        "Hours,Speed (fast/slow) / 41,F / 63,S",
        "as the status",
        {"status": False},
        "41 63",
    ),
    (
        "Hours,State (S=seized R=running) / 41,S / 63,R",
        "as the status",
        {"failed": "S", "suspended": "R"},
        "41 63+",
    ),
    ("n,Hours / 300,41 / 150,63", "as the count", {"count": False}, "41 63"),
    (
        "Specimen,Frequency,Cycles / S1,5,41 / S2,2,63",
        "as the count",
        {"count": False},
        "41 63",
    ),
    # A status that another column contradicts
    (
        "Hours,Status,Notes / 41,F, / 63,F,No fault found",
        "Row 2",
        {"status": "B"},
        "41 63",
    ),
    ("Hours,Status,Teardown / 41,F,F / 63,S,F", "Row 2", {"status": "C"}, "41 63"),
    (
        "Hours,Status,Cause / 41,Failed,Leak / 63,Removed,Crack / 90,Running,",
        "Row 2 is read as a suspension",
        {"status": "Status", "failed": "Removed"},
        "41 63 90+",
    ),
    # Counts
    (
        "Hours,Status,No. / 41,F,1 / 63,F,2 / 90,S,20",
        "'No.'",
        {"count": "C"},
        "41 63x2 90+x20",
    ),
    (
        "Hours,Status,No. off / 41,F,3 / 90,S,24",
        "'No. off'",
        {"count": "C"},
        "41x3 90+x24",
    ),
    (
        "Hours,Rejects / 168,0/77 / 500,2/77",
        "split it",
        {"count": False, "status": False},
        "168 500",
    ),
    (
        "Hours,Failures / 5,1 / 9,3 / 12,4 / 20,5",
        "never falls",
        {"cumulative": True, "status": False},
        "5 9x2 12 20",
    ),
    ("Hours,Failures / 5,3 / 9,1", "only the failures", {"status": False}, "5x3 9"),
    (
        "Age (years),Failures,No. inspected / 5,2,210 / 15,1,340",
        "units on test",
        {"count": "B", "inspected": "C"},
        "0-5x2 0-15 5+x208 15+x339",
    ),
    (
        "time,n.risk,n.event,n.censor / 112,9,1,0 / 187,8,1,1 / 240,6,2,4",
        "Kaplan-Meier",
        {"readouts": False},
        "112 187 187+ 240x2 240+x4",
    ),
    (
        "Fitted,Clock 1,Failed,Clock 2 / 2024-05-06,08:00,2024-05-09,20:00",
        "times of day",
        {"ignore": ["B", "D"]},
        "3",
    ),
    # Earlier ages
    (
        "Hours,Prior hours / 41,5 / 63,20",
        "earlier age",
        {"time": "A", "entry": "B"},
        "41@5 63@20",
    ),
    (
        "Last OK,Hours / 30.5,41 / 50.5,63",
        "earlier age",
        {"lower": "A", "upper": "B"},
        "30.5-41 50.5-63",
    ),
    (
        "Hours,Failures,At risk,Failures B / 5,1,9,2 / 8,2,6,0",
        "'Failures B'",
        {"count": "B", "at_risk": "C", "ignore": "D"},
        "0-5 5+x2 5-8x2 8+x4",
    ),
    (
        "Shipped,1,2,3+ / 50,1,0,2 / 60,2,,",
        "'3+'",
        {"ignore": "D"},
        "0-1x3 2+x49 1+x58",
    ),
    # Rows
    (
        "Hours,Total hours / 10,15 / 23,26 / ,48",
        "left out",
        {"time": "A", "as_of": "B"},
        "10 23 48+",
    ),
    ("Hours / 0 / 23 / 9999", "keep_rows=[1, 3]", {"keep_rows": [1, 3]}, "0 23 9999"),
    ("Serial,Hours / P1,74 / P2,16 / P1,7", "same unit", {"ignore": "A"}, "7 16 74"),
    ("Hours / 5 / 7 / 9 / 9", "2 units share", {"status": False}, "5 7 9x2"),
    ("Hours,Qty / 41,1 / 90,25", "25 units share", {"status": False}, "41 90x25"),
    (
        f"Installed,Failed / {DATES.format('2021-02-11')}",
        "2021-02-11",
        {"status": False},
        "31 40 39",
    ),
    (
        "Unit,Hours,Status / 1,41,F / 2,63,F / 3-20,90,S",
        "'3-20'",
        {"ignore": "A"},
        "41 63 90+",
    ),
    (
        "Bearing,Hours / B1,41 / B2,67 / B3,88 / L10,38",
        "'L10'",
        {"skip_rows": [4]},
        "41 67 88",
    ),
    (
        "Serial,Hours,Status / A,5,OK / A,9,F / B,5,OK",
        "same unit",
        {"ignore": "A"},
        "5+x2 9",
    ),
    (
        "Inspection hours,Result / 10,Fail / 20,Pass",
        "inspections",
        {"readouts": True},
        "0-10 20+",
    ),
    (
        "Hours / 10 / 20 / 30 / 40 / 50",
        "inspections",
        {"readouts": False},
        "10 20 30 40 50",
    ),
    ("Hours,Status / 41,F / 9999,S", "'not yet'", {"keep_rows": [2]}, "41 9999+"),
    ("Hours / 41 / 0", "'not yet'", {"keep_rows": [2]}, "41 0"),
    ("Fitted,Failed / 2098-01-01,2098-01-31", "'not yet'", {"keep_rows": [1]}, "30"),
]

# By header, the answers to questions that come before the warning.
FIRST_ANSWERS = {
    "Hours,Prior hours": {"time": "A"},
    "Hours,Total hours": {"time": "A"},
    "Hours,Failures,At risk,Failures B": {"count": "B", "at_risk": "C"},
}


@pytest.mark.parametrize(("content", "warning", "answer", "expected"), CASES)
def test_a_warning_and_its_answer(content, warning, answer, expected):
    first = FIRST_ANSWERS.get(content.split(" / ")[0], {})
    with pytest.warns(UserWarning) as caught:
        assert warning in str(read_life_data(table(content), **first))
    assert caught[0].filename == __file__
    assert lives(read_life_data(table(content), **answer)) == set(expected.split())


def test_rows_above_the_table_are_accounted_for(tmp_path):
    path = tmp_path / "lamps.csv"
    path.write_text("Three of the lamps were lit at the end\nHours\n41\n63\n")
    with pytest.warns(UserWarning, match="Row 1 is passed over"):
        read_life_data(path)
    assert "Row 1 is above the table" in str(read_life_data(path, status=False))


def test_growth_times_warn_of_a_count():
    with pytest.warns(UserWarning, match="count='No. off'") as caught:
        read_growth_times(table("Hours,No. off / 10,1 / 25,3 / 55,1"))
    assert caught[0].filename == __file__


def test_a_blank_end_does_not_show_that_the_other_units_failed():
    meters = table("On,Off,Notes / 10,51,leak / 20,83,upgrade / 30,,")
    with pytest.warns(UserWarning, match="'Notes' says"):
        read_life_data(meters, start="On", end="Off", as_of=90)


def test_a_column_with_gaps_is_not_another_group():
    costs = table("Laufzeit,Kosten / 41,2.5 / 90, / 63,1.5 / 70,3.5 / 75,4.5 / 20,5.5")
    with pytest.warns(UserWarning, match="'Kosten' says"):
        read_life_data(costs, time="Laufzeit")


def test_a_key_above_the_table_may_reverse_the_codes(tmp_path):
    path = tmp_path / "lamps.csv"
    path.write_text("Key: 0 = burnt out\nhours,event\n41,0\n90,1\n")
    with pytest.warns(UserWarning, match="'event' is read as the status"):
        read_life_data(path)
    assert lives(read_life_data(path, failed=0)) == {"41", "90+"}
