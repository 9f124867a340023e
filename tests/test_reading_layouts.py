"""Which column holds what, and what becomes of every row."""

import numpy as np
import pytest

from relkit.errors import InputError
from relkit.lifedata import LifeData
from relkit.reading import read_growth_times, read_life_data

# test_reading_warnings checks the warnings.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# The first rows of the lecture's worksheet; the second group is cut short.
WORKSHEET = """↓\tC1\tC2\tC3\tC4
\tTemp80\tCens80\tTemp100\tCens100
1\t50\t1\t101\t0
2\t60\t1\t11\t1
3\t53\t1\t48\t1
4\t40\t1\t32\t1
5\t51\t1\t\t
6\t99\t0
"""


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "data.csv"
        path.write_text(content.replace(" / ", "\n"), encoding="utf-8")
        return path

    return write


def units(data):
    return (
        np.repeat(data.failures, data.failure_counts.astype(int)).tolist(),
        np.repeat(data.suspensions, data.suspension_counts.astype(int)).tolist(),
    )


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("time,status / 10,F / 25,F / 30,S", {}),
        ("Time (h),State / 10,failed / 25,FAILURE / 30,Right-censored", {}),
        ("Hours to failure,Result / 10,Fail / 25,fail / 30,Suspended", {}),
        ("번호,고장시간(h),상태 / 1,10,고장 / 2,25,고장 / 3,30,관측 중단", {}),
        ("time,failed / 10,1 / 25,1 / 30,0", {}),
        ("time,censored / 10,0 / 25,0 / 30,1", {}),
        ("time,Censored? / 10,FALSE / 25,false / 30,True", {}),
        ("time,censored / 10,F / 25,F / 30,T", {}),
        ("time,Failed (Y/N) / 10,Y / 25,y / 30,N", {}),
        ("time,event / 10,1.0 / 25,1.0 / 30,0.0", {}),
        ("time,status / 10,1 / 25,1 / 30,0", {"failed": 1}),
        ("time,status / 10,0 / 25,0 / 30,1", {"failed": 0}),
        ("time,status / 10,0 / 25,0 / 30,1", {"suspended": 1}),
        ("time,status / 10,2 / 25,2 / 30,1", {"failed": 2}),
        ("time,status / 10,true / 25,true / 30,false", {"failed": True}),
        ("time,censored / 10,1 / 25,1 / 30,0", {"failed": 1}),
        ("time,flag / 10,kaputt / 25,kaputt / 30,heil", {"failed": "Kaputt"}),
        (
            "time,mode / 10,seal / 25,shaft / 30,motor",
            {"status": "mode", "failed": ["seal", "shaft"], "suspended": "motor"},
        ),
        ("time,status / [h],- / １０．０,F / 25,F / 30,S", {}),
        ("Start,End,Hours,State / Mon,Tue,10,F / Mon,Wed,25,F / Mon,Fri,30,S", {}),
        ("10,F / 25,F / 30,S", {}),
        ("10,1 / 25,1 / 30,0", {"failed": 1}),
        ("A7,10,F / A9,25,F / B2,30,S", {}),
        (",Bearing,x / 0,10,F / 1,25,F / 2,30,S", {}),
        ("S/N,Temp,Life,F/S / 907,80,10,F / 312,80,25,F / 555,80,30,S", {}),
        ("Life test / Hours planned,500 /  / t,status / 10,F / ,, / 25,F / 30,S", {}),
        ("Life test / 1,10,F / 2,25,F / 3,30,S", {}),
        ("time,status / 10,F / 25,F / 30,S / Total,3", {"skip_rows": [5]}),
        ("Hours,Cycles,Status / 10,7,F / 25,9,F / 30,4,S", {"time": "hours"}),
        (
            "Time,Status,Time,Status / 1,F,10,F / 5,S,25,F / ,,30,S",
            {"time": "C", "status": "D"},
        ),
    ],
)
def test_two_failures_and_a_suspension(file, content, options):
    assert units(read_life_data(file(content), **options)) == ([10, 25], [30])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("10 / 25 / 30", {}),
        ("Running hours / 10 / 25 / 30", {}),
        ("Failures / 10 / 25 / 30", {}),
        ("Bearing trial / Design A / 10 / 25 / 30", {}),
        ("Serial,Hours / 4711,10 / 815,25 / 1234,30", {}),
        ("time,Failure mode / 10,seal / 25,seal / 30,shaft", {}),
        ("time,rig / 10,3 / 25,3 / 30,7", {"status": False, "count": False}),
        ("Design A,Design B / 10,17 / 25,4 / 30,9 / ,12", {"time": "Design A"}),
        ("80,100 / 10,17.5 / 25,4 / 30,9", {"time": 80, "status": False}),
    ],
)
def test_failures_only(file, content, options):
    assert units(read_life_data(file(content), **options)) == ([10, 25, 30], [])


def test_counts(file):
    data = read_life_data(file("Qty,State,Time / 2,F,10 / 0,F,15 / 3,S,30"))
    assert units(data) == ([10, 10], [30, 30, 30])


@pytest.mark.parametrize(
    "content",
    [
        "lower,upper,count / 0,100,2 / 100,200,5 / 250,250,1 / 300,,3",
        "From (h),To (h),Failures / *,100,2 / 100,200,5 / 250,250,1 / 300,inf,3",
        "하한,상한,상태,수량 / 0,100,F,2 / 100,200,F,5 / 250,250,F,1 / 300,300,S,3",
    ],
)
def test_inspection_intervals(file, content):
    data = read_life_data(file(content))
    assert data.intervals.tolist() == [[0, 100], [100, 200]]
    assert data.interval_counts.tolist() == [2, 5]
    assert units(data) == ([250], [300, 300, 300])


def test_groups_side_by_side(file):
    path = file(WORKSHEET)
    cool = read_life_data(path, time="Temp80", status="Cens80", failed=1)
    hot = read_life_data(path, time="Temp100", status="Cens100", failed=1)
    assert units(cool) == ([50, 60, 53, 40, 51], [99])
    assert units(hot) == ([11, 48, 32], [101])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (WORKSHEET, {}, "'Temp80'.*'Temp100'.*time="),
        (WORKSHEET, {"time": "Temp80"}, "status='Cens80'"),
        (WORKSHEET, {"time": "Temp80", "status": "Cens80"}, "failed=1"),
        (WORKSHEET, {"time": "Temp90"}, "No column.*'Temp80'"),
        ("Life A,Life B,Status / 5,7,F / 9,8,S", {"time": "Life A"}, "status="),
        ("Temp80,Cens80 / 50,1 / 99,0", {}, "failed=1"),
        ("time,status / 10,1 / 30,0", {}, "failed=1"),
        ("time,status / 10,1 / 30,1", {}, "failed=1"),
        ("time,status / 10,T / 30,F", {}, "failed="),
        ("time,Censored (1=failed) / 10,1 / 30,0", {}, "failed=1"),
        ("time,status / 10,1 / 20,2 / 30,0", {"failed": 1}, "row 3.*suspended="),
        ("time,status / 10,F / 20,Fialed", {}, r"row 3 \(Fialed\)"),
        ("time,status / 10,F / 20,Fialed / 30,S", {"failed": "F"}, "row 3"),
        ("time,status / 10,F / 20,?", {"failed": "F"}, "row 3"),
        ("time,status / 10,x / 20,x", {"failed": "F"}, "row 2"),
        ("time / 10 / 20", {"failed": 1}, "status="),
        ("time,status / 10,F / ,F / 30,S / 40, / 50,F", {}, "row 3.*row 5"),
        ("time,status / ,failed / 30,failed", {}, "row 2"),
        ("Serial,Hours / A,10 / B,25 / C,", {}, "blank.*row 4"),
        ("Life A,Life B / 5,7 / ,8 / 9,3", {"time": "Life A"}, "blank.*row 3"),
        ("time,flag / 10,1 / 25,1 / 30,0", {}, "status='flag'.*status=False"),
        ("time,flag / 10, / 25, / 30,x", {}, "status='flag'"),
        ("time,Ende / 10,kaputt / 30,heil", {}, "status='Ende'"),
        ("time,Notes / 10,leak / 30,still running", {}, "status='Notes'"),
        ("time,Mode / 10,leak / 30,", {}, "status='Mode'"),
        ("time,status,k / 10,F,1 / 30,S,40", {}, "count='k'.*count=False"),
        ("time,failures / 10,1 / 30,0", {}, "status='failures'"),
        ("Censoring time / 10 / 30", {}, "suspensions"),
        ("Failures,Suspensions / 10,30 / 25,40", {"time": "Failures"}, "Suspensions"),
        ("Serial,Temperature / A,80 / B,95", {}, "time="),
        ("time,count / 10,1.5 / 30,2", {}, r"whole.*row 2 \(1.5\)"),
        ("time / 10 / -5", {}, r"negative.*row 3 \(-5\)"),
        ("time / 10 / 1e999", {}, "finite.*row 3"),
        ("time / n/a / 10 / 25", {}, "row 2"),
        ("120 h / 10 / 25", {}, "row 1"),
        ("time / 10 / 25? / nan", {}, "row 3.*row 4"),
        ("time / 10 / 25 / * rig stopped", {}, r"skip_rows=\[4\]"),
        ("unit,time / A,10 / B,25 / Total:,35", {}, r"skip_rows=\[4\]"),
        ("time / 10 / 25 / 31 / 66", {}, r"sum.*skip_rows=\[5\].*keep_rows"),
        ("time / 10 / 25 / 31 / 22", {}, r"mean.*skip_rows=\[5\]"),
        ("Lot A / 10 / 25 / time / 30", {}, "Row 2 looks like data"),
        ("id,time / A,10 / id,time / B,30", {}, "row 3"),
        ("lower,upper / 0,100 / 200,150", {}, "below.*row 3"),
        ("lower,upper,status / 0,100,F / 100,200,S", {}, "contradicts.*row 3"),
        ("start,end,Ende / 0,9,kaputt / 0,20,heil", {}, "status='Ende'"),
        ("Time,Unit / 10,h / 2,days", {}, "'Unit'.*different units"),
        ("Time,Comment / 10, / 500,OK", {}, "status='Comment'"),
        ("A1,10 / A2,20 / Serial,Time / B1,30", {}, "Row 1 looks like data"),
        ("time,lower,upper / 5,0,10", {}, "time=.*lower="),
        ("time,status", {}, "no rows"),
        ("", {}, "no rows"),
        ("time,status / 10 pk,F / 25 pk,F", {}, "rows 1 to 3.*unit"),
        ("time,count / 10, / 25,", {}, "blank.*'count'"),
        ("time,Error count / 10,17 / 25,90", {}, "count=False"),
        ("time,Frequency (Hz) / 10,50 / 25,50", {}, "count=False"),
        ("time,Lot size / 10,17 / 25,90", {}, "count='Lot size'"),
        ("from,to,failures,survivors / 0,9,2,8 / 9,20,3,5", {}, "'survivors'"),
        ("time / 10", {"skip_rows": 1}, "list of row numbers"),
    ],
)
def test_doubt_is_refused_with_the_place_and_the_remedy(
    file, content, options, message
):
    with pytest.raises(InputError, match=message):
        read_life_data(file(content), **options)


def test_a_time_that_only_looks_like_a_total_can_be_kept(file):
    assert read_life_data(file("10 / 20 / 30 / 60"), keep_rows=[4]).n_failures == 4


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("10 / 35 / 35 / 90", {}),
        ("Failure,Cumulative time (h) / 1,10 / 2,35 / 3,35 / 4,90", {}),
        ("Time between failures,Cum. time / 10,10 / 25,35 / 0,35 / 55,90", {}),
        ("Hours,Cumulative failures / 10,1 / 35,2 / 35,3 / 90,4", {}),
        ("Failure,Hours / 1.0,10 / 2.0,35 / 3.0,35 / 4.0,90", {}),
        ("time,count / 10,1 / 35,2 / 90,1", {}),
        ("TBF / 10 / 25 / 0 / 55", {"cumulative": False}),
        ("time / 35 / 10 / 90 / 35", {"cumulative": True}),
    ],
)
def test_growth_times(file, content, options):
    assert read_growth_times(file(content), **options).tolist() == [10, 35, 35, 90]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time / 10 / 55 / 25", "row 4.*cumulative=False"),
        ("Time between failures / 10 / 25 / 55", "cumulative=False"),
        ("time,status / 10,F / 35,F / 99,S", r"skip_rows=\[4\].*end="),
        ("time,note / 10, / 35, / 99,end of test", "status='note'"),
        ("Failure / 1 / 2 / 3", "time="),
        ("time,count / 10,1e12", "too large"),
    ],
)
def test_growth_refusals(file, content, message):
    with pytest.raises(InputError, match=message):
        read_growth_times(file(content))


class Series:
    """Like a pandas column after filtering: its labels are not its positions."""

    def __init__(self, values):
        self.values = np.array(values)

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype=dtype)

    def __iter__(self):
        return iter(self.values)

    def __len__(self):
        return len(self.values)

    def __getitem__(self, label):
        raise KeyError(label)


class DataFrame:
    def __init__(self, **columns):
        self.columns = columns

    def items(self):
        return ((name, Series(values)) for name, values in self.columns.items())


def test_tables_and_columns_in_memory():
    frame = DataFrame(hours=[10, 25, 30], failed=[True, True, False])
    assert units(read_life_data(frame)) == ([10, 25], [30])
    data = LifeData(Series([10]), suspensions=Series([30]), failure_counts=Series([2]))
    assert units(data) == ([10, 10], [30])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (DataFrame(hours=[10, np.nan, 30]), "row 2"),
        ({"hours": [10, 30], "status": ["F"]}, "row 2"),
        ({"hours": []}, "no rows"),
        ([10, 30], "LifeData"),
    ],
)
def test_tables_in_memory_are_checked_too(table, message):
    with pytest.raises(InputError, match=message):
        read_life_data(table)
