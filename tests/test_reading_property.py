"""Tables made from known lives, with decoy columns, are read rightly or asked about."""

import datetime
import warnings

import numpy as np
import pytest

from relkit.errors import InputError
from relkit.reading import read_life_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FIRST_DAY = datetime.date(2019, 1, 1)


def pick(rng, *options):
    return options[rng.integers(len(options))]


def time_columns(rng, lives):
    """Columns that hold the lives, and the arguments that would name them."""
    if rng.random() < 0.6:
        header = pick(
            rng, "Hours", "Life", "수명", "Lasted", "Laufzeit", "Pump age", "N"
        )
        style = pick(rng, "{}", "{}", "{} h", "{}:00")
        return {header: [style.format(t) for t in lives]}, {"time": header}
    start, end = pick(
        rng, ("Installed", "Removed"), ("Einbau", "Ausbau"), ("In", "Out")
    )
    style, order = pick(
        rng,
        ("%Y-%m-%d", None),
        ("%d/%m/%Y", "dmy"),
        ("%m/%d/%y", "mdy"),
        ("%Y%m%d", None),
    )
    starts = rng.integers(0, 700, len(lives))
    columns = {
        header: [(FIRST_DAY + datetime.timedelta(int(d))).strftime(style) for d in days]
        for header, days in ((start, starts), (end, starts + lives))
    }
    return columns, {"start": start, "end": end, "date_order": order}


def status_column(rng, failed):
    """A column that tells failures from suspensions, and its arguments."""
    header, failures, suspension = pick(
        rng,
        ("Status", ["F"], "S"),
        ("Censored", ["0"], "1"),
        ("event", ["2"], "1"),
        ("Zustand", ["defekt"], "läuft"),
        ("Part changed", ["Yes"], "No"),
        ("Failure mode", ["Seal", "Shaft"], pick(rng, "", "In use", "Censored", "n/a")),
        ("Remarks", ["oil leak", "seized"], pick(rng, "still in use", "test stopped")),
        ("Reported", ["2023-05-17", "2023-06-21"], ""),
        ("", [""], "+"),
    )
    cells = [pick(rng, *failures) if f else suspension for f in failed]
    return {header: cells}, {"status": header or None, "suspended": suspension}


def decoy_columns(rng, n):
    decoys = {
        "Pump": rng.choice(np.arange(4700, 4800), n, replace=False),
        "Serial": [f"U{i}" for i in rng.permutation(n)],
        "Downtime (h)": rng.integers(1, 99, n) / 2,
        "Repair hours": rng.integers(1, 20, n),
        "Driver age": rng.integers(20, 70, n),
        "Gauge": rng.random(n).round(3),
        "Cost ($)": rng.integers(100, 9000, n),
        "Temp": rng.choice([85, 125], n),
        "Bench": rng.integers(1, 4, n),
        "Shift": rng.choice(["early", "late"], n),
    }
    chosen = rng.choice(list(decoys), rng.integers(4), replace=False)
    return {str(header): list(decoys[header]) for header in chosen}


def invented_table(rng):
    n = rng.integers(4, 30)
    lives = rng.integers(20, 2000, n)
    failed = np.append([True, False], rng.random(n - 2) < 0.6)
    times, time_arguments = time_columns(rng, lives)
    status, status_arguments = status_column(rng, failed)
    decoys = decoy_columns(rng, n)
    parts = [[times, status, decoys][i] for i in rng.permutation(3)]
    table = {header: cells for part in parts for header, cells in part.items()}
    arguments = time_arguments | status_arguments | {"ignore": list(decoys)}
    return table, arguments, (lives[failed].tolist(), lives[~failed].tolist())


def observed(data):
    assert not len(data.intervals) and not data.has_late_entry
    assert data.n_units == len(data.failures) + len(data.suspensions)
    return data.failures.tolist(), data.suspensions.tolist()


def test_right_or_a_question():
    rng = np.random.default_rng(10)
    read_at_once = 0
    for _ in range(300):
        table, arguments, truth = invented_table(rng)
        assert observed(read_life_data(table, **arguments)) == truth, table
        try:
            data = read_life_data(table)
        except InputError as question:
            assert "=" in str(question) and "skip_rows" not in str(question), table
        else:
            assert observed(data) == truth, table
            read_at_once += 1
    assert read_at_once > 20  # a reader that always asks would pass the rest


def word(rng):
    """A word that no list has."""
    return "".join(rng.choice(list("bdgjkqvwxz"), 4)) + "u"


def table_in_unknown_words(rng):
    """Lives with survivors, in which only the header of the times means anything."""
    n = rng.integers(4, 40)
    failed = np.append([True, False], rng.random(n - 2) < pick(rng, 0.3, 0.6, 0.9))
    modes = [word(rng) for _ in range(pick(rng, 1, 3, 30))]
    failures = pick(
        rng,
        rng.choice(modes, n),
        [f"{word(rng)} {word(rng)}" for _ in failed],
        rng.integers(100, 9000, n) / 4,
        [""] * n,
    )
    is_text = isinstance(failures[0], str)
    survivor = (
        pick(rng, word(rng), "" if failures[0] else "*")
        if is_text
        else pick(rng, "", 0)
    )
    known = pick(
        rng, "", "Notes", "Failure mode", f"Unit {word(rng)}", f"{word(rng)} no"
    )
    header = known or word(rng)
    columns = {
        "Hours": rng.integers(20, 2000, n),
        header: [x if f else survivor for x, f in zip(failures, failed, strict=True)],
    }
    columns |= decoy_columns(rng, n)
    return {x: columns[x] for x in map(str, rng.permutation(list(columns)))}, header


def test_survivors_are_never_lost_in_silence_whatever_the_words():
    rng = np.random.default_rng(11)
    for _ in range(400):
        table, header = table_in_unknown_words(rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                read_life_data(table, time="Hours", count=False)
            except InputError as question:
                messages = [str(question)]
            else:
                messages = [str(warning.message) for warning in caught]
        assert any(header in x and "status=" in x for x in messages), table
