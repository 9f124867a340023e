"""Invented tables whose questions, answered one at a time, lead to the right lives.

The notation is that of test_reading_records.
"""

import datetime
from types import SimpleNamespace

import numpy as np
import pytest

from relkit.errors import InputError
from relkit.reading import read_life_data, read_life_groups
from tests.test_reading_records import lives

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROWS = "1,2,98 / 2,3,95 / 3,1,94"
WEEKS = "0-1x2 1-2x3 2-3 3+x94"
COUNTED = "41,F,1 / 63,F,2 / 90,S,20"


def table(content):
    header, *rows = (line.split(",") for line in content.split(" / "))
    return dict(zip(header, zip(*rows, strict=True), strict=True))


# A table, its lives, and the answers to its questions in order.
DIALOGUES = [
    (f"Week,Failed,Remaining / {ROWS}", WEEKS, {}),
    (f"Year,Failures,In service / {ROWS}", WEEKS, {}),
    (f"Woche,Ausfälle,Intakt / {ROWS}", WEEKS, {}),
    ("Day,Dead,Alive / 1,1,19 / 2,0,19 / 3,1,18", "0-1 2-3 3+x18", {}),
    ("Hours,Failed,Left on,% failed / 1,2,98,2% / 2,3,95,5% / 3,1,94,6%", WEEKS, {}),
    ("Hours,Tested,Good,Bad / 1,100,98,2 / 2,98,95,3 / 3,95,94,1", WEEKS, {}),
    (f"Hours,Failed,Remaining / 0,0,100 / {ROWS}", WEEKS, {}),
    ("Hours,Failures / 0-1,2 / 1-2,3 / 2-3,1 / >3,94", WEEKS, {}),
    ("Hours,Failures,Suspensions / 41,1,0 / 63,1,0 / 90,0,1", "41 63 90+", {}),
    ("Hours,Failed,Removed / 41,1,1 / 63,0,1 / 90,0,0", "41 63+ 90+", {"count": False}),
    ("From,To / 0,10 / 10,20 / 20,30 / 30,", "0-10 10-20 20-30 30+", {}),
    ("Lower,Upper / 5,10 / 10,20 / 20,35 / 35,", "5-10 10-20 20-35 35+", {}),
    ("Fan,Hours / A,41 / B,63 / C,98", "41 63 98", {}),
    (
        "Tag,Installed,Removed / A,2021-01-04,2021-09-01 / B,2021-02-10, / "
        "C,2021-03-15,2021-12-24",
        "240 284 324+",
        {"as_of": "2021-12-31"},
    ),
    (
        "Hours,Failed,N / 1,0,77 / 2,1,77 / 3,1,77",
        "1-2 2-3 3+x75",
        {"at_risk": "N"},
    ),
    (
        "Hours,Failed,Remaining / 1,0,50 / 2,0,50 / 3,0,50",
        "3+x50",
        {"survivors": "Remaining"},
    ),
    (
        "Hours,N,Rejects / 1,77,0 / 2,77,2 / 3,77,3",
        "1-2x2 2-3x3 3+x72",
        {"count": "Rejects", "at_risk": "N"},
    ),
    (
        "Hours,Inspected,Cracked / 2,50,1 / 4,40,3",
        "0-2 0-4x3 2+x49 4+x37",
        {"count": "Cracked", "inspected": "Inspected"},
    ),
    (f"Hours,Status,Weight / {COUNTED}", "41 63x2 90+x20", {"count": "Weight"}),
    ("Hours,Status,Failures / 41,F,1 / 90,S,0", "41 90+", {"count": False}),
    ("Hours / 41 / No failure / 63", "41 63 90+", {"as_of": 90}),
    (
        "Test hours,Failed at / 90,41 / 90, / 90,63",
        "41 63 90+",
        {"time": "Failed at", "as_of": "Test hours"},
    ),
    (
        "Last OK,Found failed / 0,10 / 10,20 / 20,",
        "0-10 10-20 20+",
        {"lower": "A", "upper": "B"},
    ),
    (
        "Hours,Status / 41,Removed / 90,Fitted",
        "41 90+",
        {"suspended": "Fitted", "failed": "Removed"},
    ),
    (
        "Hours,Status,Reason / 41,Removed,Failure / 90,Removed,Running",
        "41 90+",
        {"status": "Reason"},
    ),
    ("Hours,Cost / 41,300 / 63, / 70, / 90,120", "41 63+ 70+ 90", {"suspended": ""}),
    ("Hours,Downtime / 41,3 / 63,0 / 70,0 / 90,5", "41 63+ 70+ 90", {"suspended": 0}),
    (
        "Week,Still running / 0,50 / 4,48 / 8,48 / 12,45",
        "0-4x2 8-12x3 12+x45",
        {"time": "Week", "survivors": "B"},
    ),
    ("Entry,Hours,Status / 14,41,F / 15,90,S / 18,63,F", "41 63 90+", {"entry": False}),
    ("Hours,n (rpm) / 41,1500 / 63,3000 / 98,1500", "41 63 98", {}),
    ("Hours,Status,Number in group / " + COUNTED, "41 63x2 90+x20", {"count": "C"}),
    (
        "Installed,Occurred,Removed,Status / 2021-01-01,2021-01-11,2021-01-15,F / "
        "2021-01-01,2021-01-21,2021-01-30,F",
        "10 20",
        {"start": "A", "end": "B"},
    ),
    (
        "Installed,End,Status / 2021-01-01,2021-01-11,F / 2021-01-01,2099-12-31,S",
        "10 20+",
        {"as_of": "2021-01-21"},
    ),
    ("Hours,Failures to date,Good / 1,2,98 / 2,5,95 / 3,6,94", WEEKS, {}),
    (
        "Hours,Total failed / 41,1 / 63,3 / 90,4",
        "41 63x2 90",
        {"count": "B", "cumulative": True},
    ),
    ("Hours / 1 / 2 / 4 / 7 / 3 / 5 / 9 / 17", "1 2 4 3 5 9", {"skip_rows": [4, 8]}),
    ("Hours / 194 / 41 / 63 / 90", "41 63 90", {"skip_rows": [1]}),
    (f"Hours,Status,Qty / {COUNTED} / ,,23", "41 63x2 90+x20", {"skip_rows": [4]}),
    (
        "Month,Shipped,1,2,3 / Jan,10,1,0,0 / Feb,20,0,0, / Mar,40,0,, / All,70,1,0,0",
        "0-1 3+x9 2+x20 1+x40",
        {"skip_rows": [4]},
    ),
]


@pytest.mark.parametrize(("content", "expected", "answers"), DIALOGUES)
def test_each_question_offers_the_next_answer(content, expected, answers):
    given = {}
    for argument, answer in answers.items():
        with pytest.raises(InputError, match=f"{argument}="):
            read_life_data(table(content), **given)
        given[argument] = answer
    assert lives(read_life_data(table(content), **given)) == set(expected.split())


def test_a_rank_is_not_the_number_of_units_on_test():
    ranked = table("Hours,Failed,Rank / 41,1,4 / 63,1,3 / 70,1,2 / 90,0,1")
    assert lives(read_life_data(ranked, count=False)) == {"41", "63", "70", "90+"}
    with pytest.raises(InputError, match="count=False"):
        read_life_data(ranked)


def test_a_negative_time_is_told_how_to_write_a_suspension():
    with pytest.raises(InputError, match=r"120\+"):
        read_life_data({"Hours": [41, -90]})


def test_an_infinite_upper_end_is_a_suspension():
    data = read_life_data({"lower": [0.0, 10.0], "upper": [10.0, np.inf]})
    assert lives(data) == {"0-10", "10+"}


@pytest.mark.parametrize("age", [datetime.timedelta(days=2), "2 days", 48])
def test_as_of_may_be_a_duration(age):
    data = read_life_data({"Life": [datetime.timedelta(hours=30), None]}, as_of=age)
    assert lives(data) == {"30", "48+"}


def test_as_of_is_in_the_time_zone_of_the_dates():
    log = table(
        "Installed,Failed / 2021-01-01 00:00+09:00,2021-01-05 00:00+09:00 / "
        "2021-01-01 00:00+09:00,"
    )
    assert lives(read_life_data(log, as_of="2021-01-11")) == {"4", "10+"}


class Frame(dict):
    """Like a pandas DataFrame whose index is the column 'Status'."""

    index = SimpleNamespace(names=["Status"], get_level_values=lambda name: ["F", "S"])


def test_a_named_index_is_a_column_and_a_series_is_a_table():
    assert lives(read_life_data(Frame(Hours=[41, 90]))) == {"41", "90+"}
    series = SimpleNamespace(to_frame=lambda: {"Hours": [41, 90]})
    assert lives(read_life_data(series)) == {"41", "90"}


def test_ties_at_the_longest_time_are_looked_for_in_each_group():
    oven = table("Temp,Hours / 85,50 / 85,50 / 85,50 / 125,41 / 125,63")
    with pytest.warns(UserWarning, match="3 units share the longest time"):
        read_life_groups(oven, by="Temp")


def test_a_label_that_says_running_is_asked_about_among_many():
    units = [f"P{i}" for i in range(20)] + ["P20 (running)"]
    with pytest.raises(InputError, match="status='Unit'"):
        read_life_data({"Unit": units, "Hours": range(100, 310, 10)})


def test_the_status_offered_is_that_of_the_same_group():
    groups = table("Life A,Life B,Status A,Status B / 5,7,F,S / 9,8,S,F")
    with pytest.raises(InputError, match="as in status='Status B'"):
        read_life_data(groups, time="Life B")


def test_suspensions_may_be_a_running_total():
    content = "Hours,Cumulative failures,Cumulative suspensions / 1,1,0 / 2,3,2 / 3,4,9"
    assert lives(read_life_data(table(content))) == {"1", "2x2", "3", "2+x2", "3+x7"}


@pytest.mark.parametrize("row", ["pump at the north gate,", ",failed at 300 hours"])
def test_a_sentence_that_may_be_a_unit_is_not_a_footnote(row):
    with pytest.raises(InputError) as refusal:
        read_life_data(table(f"Serial,Hours / P1,10 / P2,25 / {row} / P4,80"))
    assert "skip_rows" not in str(refusal.value)
