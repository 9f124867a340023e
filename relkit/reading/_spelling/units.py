"""Units of time and of use: their spellings, and conversion between them."""

import re

from ...errors import InputError

_SPELLINGS = {
    "seconds": "s sec secs second 초",
    "minutes": "min mins minute 분",
    "hours": "h hr hrs hour 시간",
    "days": "d day 일",
    "weeks": "wk wks week 주",
    "months": "mo mos month 개월",
    "years": "yr yrs year 년",
    "km": "kilometres kilometers",
    "miles": "mi mile",
    "cycles": "cyc cycle 사이클 회",
    "kilocycles": "kcycles",
    "revolutions": "rev revs",
}
_NAMES = {
    spelling: name
    for name, spellings in _SPELLINGS.items()
    for spelling in [name, *spellings.split()]
}
# Units in one dictionary convert into each other. A year is 365.25 days.
_SIZES: list[dict[str, float]] = [
    {
        "seconds": 1,
        "minutes": 60,
        "hours": 3600,
        "days": 86_400,
        "weeks": 604_800,
        "months": 2_629_800,
        "years": 31_557_600,
    },
    {"km": 1, "miles": 1.609344},
    {"cycles": 1, "kilocycles": 1000},
]
_OTHER_UNIT = re.compile(
    r"cost|price|[$€£%°℃]|"
    r"[(\[] ?([kmg]?(pa|v|w|n|g|hz)|m?a|[mμ]m|bar|[kp]si|rpm|c|원) ?[)\]]"
)
_MULTIPLE = re.compile(r"(?i)10|thousand|million|hundred|\bk\b|\bx\b|×|천|만")


def unit_named(spelling: str) -> str | None:
    """'hrs' is 'hours'. A capital S is not a unit, since it marks a suspension."""
    return None if spelling == "S" else _NAMES.get(spelling.casefold().strip(" .[]()"))


def unit_of_header(header: str) -> str | None:
    """The unit that a header states, if it states one and no multiple of it."""
    if _MULTIPLE.search(header):
        return None
    brackets = " ".join(re.findall(r"[(\[](.*?)[)\]]", header))
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", header)  # 시간 may mean only 'time'
    for spellings in (
        re.findall(r"[^\W\d_]+", brackets),
        [word for word in words if len(word) > 1 or word == "h"],
    ):
        if units := {unit for unit in map(unit_named, spellings) if unit}:
            return units.pop() if len(units) == 1 else None
    return None


def factor(source: str | None, target: str | None) -> float:
    """How many of the target unit make one of the source. 1 if either is unknown."""
    if source is None or target is None or source == target:
        return 1.0
    for sizes in _SIZES:
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    raise InputError(
        f"Times in {source} cannot be converted to {target}. Give all the times in one "
        "kind of unit, and check unit= if you gave it."
    )


def states_other_unit(header: str) -> bool:
    """True of 'Stress (MPa)' and 'Cost', which hold neither times nor counts."""
    return bool(_OTHER_UNIT.search(header.casefold()))
