"""Encodings, delimiters, number formats, workbooks and files of other kinds."""

import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest

from relkit.errors import InputError
from relkit.reading import read_life_data
from relkit.reading._files.limits import LIMITS

# test_reading_warnings checks the warnings.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        data = read_life_data(path, **options)
        return data.failures.tolist(), data.suspensions.tolist()

    return read


def workbook(corner=(1, 1), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, start=corner[0]):
            for j, value in enumerate(row, start=corner[1]):
                sheet.cell(i, j, value)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def archive(name, content):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return saved.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp949"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_korean_in_any_encoding(read, encoding, end):
    content = end.join(["수명 시험", "시간,상태", "10,고장", "30,관측중단"])
    assert read(content.encode(encoding)) == ([10], [30])


def test_western_text_that_is_also_valid_cp949(read):
    content = "Größe µm,80 °C,Status\n1.5,10,F\n2.5,30,S".encode("cp1252")
    assert content.decode("cp949") != content.decode("cp1252")
    assert read(content, time="80 °C") == ([10], [30])
    assert read("Durée\n1\u00a0250,5".encode("cp1252")) == ([1250.5], [])


def test_one_korean_word_decides_the_encoding(read):
    with pytest.raises(InputError, match=r"row 4 \(계\)"):
        read("id,time\nA,10\nB,30\n계,40".encode("cp949"))


def test_a_stated_encoding_is_used(read):
    content = "ч;итог\n10;отказ\n30;цел".encode("cp1251")
    assert read(content, encoding="cp1251", failed="отказ") == ([10], [30])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("time;status\n1234,5;F\n2000;S", {}),
        ("Test 7, 2024, rig 3\ntime;status\n1.234,5;F\n2.000;S", {}),
        ('time,status\n"1,234.5",F\n"2,000",S', {}),
        ('time,status\n"1234,5",F\n2000,S', {}),
        ("time\tstatus\n1 234,5\tF\n2'000\tS", {}),
        ("sep=;\ntime;status\n1234.5;F\n2E+03;S", {}),
        (' time , status \n "1234.5" , F \n\n 2000 ,S,\n\n', {}),
        ('time,status,note\n1234.5,F,"two\nlines"\n2000,S,', {}),
        ("time   status\n1234.5  F\n2000    S", {"delimiter": " "}),
    ],
)
def test_delimiters_and_numbers(read, content, options):
    assert read(content, **options) == ([1234.5], [2000])


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("time\n12,5\n30", {}, [12.5, 30]),
        ("12,5\n30,25", {"decimal": ","}, [12.5, 30.25]),
        ('time\n"1,234"\n850', {}, [1234, 850]),
        ("id,time\nA,1.234", {}, [1.234]),
        ("time\n1.234\n0.850", {}, [1.234, 0.85]),
        ("id;time\nA;1.234", {"decimal": ","}, [1234]),
        ("id;time\nA;1,234", {"decimal": ","}, [1.234]),
        ("id;time\nA;1,234", {"decimal": "."}, [1234]),
    ],
)
def test_what_settles_the_decimal_mark(read, content, options, times):
    assert read(content, **options) == (times, [])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time;status\n850;F\n1.234;F", {}, r"row 3 \(1.234\).*decimal="),
        ("time\n1,234\n850", {}, r"row 2 \(1,234\).*decimal="),
        ("time;status\n1.5;F\n2,5;F", {}, "row 3"),
        ("time;status\n1.5;F", {"decimal": ","}, "row 2"),
        ("1,5\n2,7\n3,1", {}, "delimiter="),
        ("time,note\n850,\n1,234,", {}, "Row 3 has 3 cells"),
        ('time,note\n10,"open\n20,\n30,', {}, "Row 2.*quotation"),
        ('sep=;\n\ntime;note\n10;"a\nb"\n\noops;', {}, "row 7"),
        ("time\n10", {"encoding": "nonsense"}, "encoding="),
        ("time\n10", {"delimiter": "tab"}, "delimiter must"),
        ("time\n10", {"sheet": "A"}, "no sheets"),
        (b"%PDF-1.7\n10\n20", {}, "a PDF"),
        (b"\x89PNG\r\n\x1a\n", {}, "a picture"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", {}, r"\.xls"),
        (b"<html><table>", {}, "web page"),
        (bytes(range(128)), {}, "not a text file"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_any_way_of_saving_gives_the_same_data(read):
    rng = np.random.default_rng(5)
    for _ in range(60):
        times = np.round(rng.weibull(1.5, size=rng.integers(1, 300)) * 2000, 2)
        failed = rng.random(len(times)) < 0.7
        marks = str.maketrans(",.", rng.choice([",.", ".,", " ,"]))
        words = rng.choice([("S", "F"), ("censored", "Failed"), ("관측중단", "고장")])
        order = rng.permutation(3)
        rows = [("Serial", "Time (h)", "Status")] + [
            (f"U{i}", f" {t:,.2f}".translate(marks), words[int(f)])
            for i, (t, f) in enumerate(zip(times, failed, strict=True))
        ]
        writer = csv.writer(out := io.StringIO(), delimiter=rng.choice([*",;\t"]))
        writer.writerows([["Life test"], []] * rng.integers(2))
        writer.writerows([row[i] for i in order] for row in rows)
        content = out.getvalue().encode(rng.choice(["utf-8-sig", "utf-16", "cp949"]))
        assert read(content) == (times[failed].tolist(), times[~failed].tolist())


@pytest.mark.parametrize("corner", [(1, 1), (4, 3)])
def test_workbook(read, corner):
    rows = [["Life test"], [], ["Hours", "Failed"], [1.234, True], [" 30 ", False]]
    content = workbook(corner, Notes=[["Read me"]], Data=rows, Empty=[])
    assert read(content) == ([1.234], [30])
    assert read(content, time="ABC"[corner[1] - 1]) == ([1.234], [30])


@pytest.mark.parametrize(
    "cell",
    [datetime.date(2024, 5, 1), datetime.timedelta(hours=30), True, "#N/A", "=C5*2"],
)
@pytest.mark.parametrize("below", [[], [[30]]])
def test_cells_that_are_not_numbers_are_named_by_their_row(read, cell, below):
    with pytest.raises(InputError, match="row 6"):
        read(workbook((4, 3), Data=[["Hours"], [10], [cell], *below]))


def test_several_sheets(read):
    content = workbook(Cool=[[10], [25]], Hot=[[3]])
    assert read(content, sheet="Hot") == ([3], [])
    for options in ({}, {"sheet": "Warm"}):
        with pytest.raises(InputError, match="'Cool', 'Hot'"):
            read(content, **options)


def test_archives_that_are_not_sound_workbooks(read):
    with pytest.raises(InputError, match="not an xlsx"):
        read(archive("word/document.xml", "10"))
    with pytest.raises(InputError, match="damaged"):
        read(workbook(Data=[[10]])[:-200])


def test_one_far_cell_does_not_exhaust_memory(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved := io.BytesIO())
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(saved.getvalue())


def test_size_limits(read, monkeypatch):
    with pytest.raises(InputError, match="2,000,000 rows"):
        read("1\n" * 2_000_001)
    with pytest.raises(InputError, match="700 columns"):
        read("1;" * 701)
    monkeypatch.setitem(LIMITS, "bytes when unpacked", 10_000)
    with pytest.raises(InputError, match="unpacked"):
        read(archive("xl/workbook.xml", " " * 20_000))
    monkeypatch.setitem(LIMITS, "bytes", 5)
    with pytest.raises(InputError, match="5 bytes"):
        read("10\n20\n")


def test_paths(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "수명.csv").write_text("10\n25\n", encoding="utf-8")
    assert read_life_data("~/수명.csv").n_failures == 2
    with pytest.raises(InputError, match="does not exist"):
        read_life_data("~/absent.csv")
    with pytest.raises(InputError, match="not a file"):
        read_life_data(tmp_path)
