"""The headers and status words that are recognised.

No list can be complete. So do not mend a misreading by adding a word: ``_account``
must warn of the table even if its words are unknown.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence

from .numbers import Cell, is_number, text
from .units import states_other_unit


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Whole cells, compared without case, spaces and punctuation.
FAILED = _set("f fail fails failed failure broken dead uncensored 고장 파손")
SUSPENDED = _set(
    "s c suspended suspension susp censored rightcensored survived survivor running "
    "stillrunning working removed runout notfailed nofailure unfailed ok pass passed "
    "관측중단 중도절단 중단 미고장 정상 생존"
)
FAILED_OR_SUSPENDED = FAILED | SUSPENDED
LEFT_CENSORED = _set("left leftcensored 좌측관측중단 좌측중도절단")
IN_INTERVAL = _set("interval intervalcensored 구간관측중단 구간중도절단")
YES, NO = _set("1 true t yes y 예"), _set("0 false no n 아니오 아니요")
MISSING = _set("na nan nat null none unknown") | {""}
YES_IS_FAILURE = _set("failed fail failure isfailed event 고장 고장여부")
YES_IS_SUSPENSION = _set(
    "censored iscensored rightcensored suspended suspension survived "
    "관측중단 관측중단여부 중도절단 중도절단여부"
)

# Words within a header. The first role that has one of its words is the header's.
_ROLES = {
    "label": _set("date timestamp mtbf mttf rate 날짜 일자 일시"),
    "entry": _set("entry truncation 진입"),
    "lower": _set("lower start from left begin 하한 시작"),
    "upper": _set("upper end right 상한 종료"),
    "time": _set(
        "time times hour hours hr hrs life lifetime age duration ttf tbf cycles "
        "cycle days weeks months years minutes seconds km miles mileage "
        "시간 수명 사이클 주행거리"
    ),
    "mode": _set("mode cause 모드 원인"),
    "note": _set("note notes comment comments remark remarks description 비고 메모"),
    "count": _set(
        "count counts quantity qty frequency freq failures 수량 개수 갯수 빈도 도수 "
        "대수 건수 고장수 시료수"
    ),
    "status": YES_IS_FAILURE
    | YES_IS_SUSPENSION
    | _set("status state cens censor censoring suspensions result outcome 상태 결과"),
}
COUNTS, STATUSES = _ROLES["count"], _ROLES["status"]
STRESSES = _set("temp temperature voltage stress load humidity 온도 전압 습도")
GROUPS = _set("lot batch group model site location supplier 로트 모델")
SERIALS = _set("serial sn unit item part sample specimen 시료")
NUMBERING = _set("id no nr number index row 번호 순번")
PEOPLE = _set("operator 담당")
_LABELS = STRESSES | GROUPS | SERIALS | PEOPLE | {"name"} | (NUMBERING - {"number"})
_WHOLE_HEADERS = {
    **dict.fromkeys(["t", "h"], "time"),
    **dict.fromkeys(["n", "units", "numberofunits", "numberinstate"], "count"),
    **dict.fromkeys(["numberfailed", "nfailed", "noofunits"], "count"),
    **dict.fromkeys(["sn", "failureno", "failurenumber", "고장번호"], "label"),
    **dict.fromkeys(["rightcensored", "fs", "fors"], "status"),
    **dict.fromkeys(["failuretype", "failurecode", "고장유형"], "mode"),
    "stateendtime": "time",
    "lastinspected": "lower",
    "to": "upper",
}
FAILING = _set("fail fails failed failing failure failures 고장")
# All that the header of a count may say: 'Error count' is not a number of units.
COUNTING = _ROLES["count"] | FAILING
COUNTING |= _set(
    "number no n of unit units item items pcs ea 개 대 "
    "고장수량 고장개수 고장대수 고장건수"
)
# Words that do not change what a header means.
_FILLERS = _set(
    "to at in of on or until the total elapsed operating run running service test "
    "survival type code"
)
CUMULATIVE = _set("cumulative cum accumulated 누적")
GAPS = _set("between tbf interarrival gap gaps previous 간격")
INSPECTIONS = _set("inspection inspected readout 검사")
INTERVAL_ENDS = _set("lower upper left right inspected 하한 상한")
SHIPMENTS = _set("shipped shipments ship sold sales 출하 판매")
TIME_UNITS = _ROLES["time"] | _set("h d min sec day week month year 일 분")


def _finder(pattern: str) -> Callable[[Cell], bool]:
    search = re.compile(pattern).search
    return lambda cell: bool(search(fold(cell)))


suggests_survival = _finder(
    r"(?<!un)censor|suspen|surviv|remov|withdr|run.?out|unfailed|at risk|"
    r"(running|working|remaining)(?! (time|hours|life))|"
    r"\b(no(?!\.| of)|not|without)\b.{0,5}fail|"
    r"end of test|test end|중단|절단|미고장|생존|정상"
)
# In a cell, though not in a header such as 'Hours in service', these say so too.
says_sound = _finder(
    r"\b(still|ok|good|alive|intact|active|planned|scheduled|preventive)\b|"
    r"^(in|on) (service|use|operation|test)$|^operati(ng|onal)$|"
    r"\bno (fault|defect|damage)|test (stop|term|compl)|(가동|사용|운전) ?중$"
)
is_negated = _finder(r"\b(no|not|non|never|without)\b|n't|미고장|없")
is_other_duration = _finder(r"down|repair|labou?r|outage|warranty|\bm?ttr\b|수리|정지")
marks_start = _finder(
    r"install|start|begin|commission|in.?service|fitted|ship|sold|sale|purchas|deliver|"
    r"\b(from|in|on)$|설치|시작|장착|판매|투입"
)
marks_end = _finder(
    r"remov|fail|\bend|replac|return|retire|decommission|stop|\b(to|out|off)$|"
    r"고장|교체|종료|탈거|철거"
)
_may_be_amount = _finder(r"\d|size| (of|in|per) |수$")
counts_suspensions = _finder(r"suspen|(?<!un)censor|remov|withdr|중단|절단")

_TOTALS = (
    "totals?|sum|mean|average|avg|median|min|max|count|std|stdev|mttf|mtbf|"
    "합계|총계|소계|계|평균"
)
_SUMMARY = re.compile(
    rf"(grand |sub)?({_TOTALS})( (time|hours|life|units|failures))?( ?\(.*\))?\W*",
    re.IGNORECASE,
)
mentions_summary = _finder(rf"\b({_TOTALS}|b\d+ life)\b")
_KOREAN = frozenset(
    word
    for words in (
        *_ROLES.values(),
        *(_LABELS, FAILED, SUSPENDED, YES, NO, GAPS, SHIPMENTS, INSPECTIONS),
    )
    for word in words | _set("누적 절단 계 평균")
    if not word.isascii()
)


def fold(cell: Cell) -> str:
    """Text without differences of case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text(cell)).casefold().split())


def key(cell: Cell) -> str:
    """A cell as the sets above spell it: 'Right-censored' is 'rightcensored'."""
    if is_number(cell):
        return re.sub(r"[.,]0{1,2}$", "", text(cell))
    return re.sub(r"[\W_]", "", fold(cell))


def is_missing(cell: Cell) -> bool:
    return key(cell) in MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]?", text(cell)))


def in_header(header: str) -> set[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", header)
    return set(re.findall(r"[^\W\d_]+", fold(spaced)))


def before_brackets(header: str) -> str:
    return re.split(r"[(\[]", header)[0]


def brackets(header: str) -> str:
    """The header from its first bracket on."""
    return header.removeprefix(before_brackets(header))


def stem(header: str) -> set[str]:
    """What the headers of groups side by side have in common."""
    return in_header(before_brackets(header))


def without_choices(header: str) -> str:
    """'Failed (0/1)' is 'Failed', but 'Censored (1 = failed)' stays as it is."""
    return re.sub(r"[(\[]\w+ ?/ ?\w+[)\]]", "", header)


def mentions(header: str, vocabulary: frozenset[str]) -> bool:
    """Korean joins its words, so they are also looked for inside longer ones."""
    is_inside = any(word in key(header) for word in vocabulary & _KOREAN)
    return is_inside or bool(in_header(header) & vocabulary)


def role(header: str) -> str | None:
    """What a column holds, going by its header. Brackets are looked at last."""
    folded, only_counts = fold(header), in_header(header) <= COUNTING
    if only_counts and re.match(r"(number|no\.|no of|n\b|#).*fail", folded):
        return "count"
    if re.search(r"^fail\w* (at|after)\b ?($|[(\[])|s (to|until) fail", folded):
        return "time"  # 'Failed at (h)', 'Shocks to failure'
    parts = before_brackets(header), brackets(header)
    found = next(filter(None, (_role_of_part(x, header) for x in parts)), None)
    counts_other = found == "count" and not (only_counts or _is_whole_header(header))
    return None if counts_other else found


def _role_of_part(part: str, header: str) -> str | None:
    if key(part) in _WHOLE_HEADERS and not states_other_unit(header):  # not 'T (°C)'
        return _WHOLE_HEADERS[key(part)]
    for found, vocabulary in _ROLES.items():
        if mentions(part, vocabulary):
            return found
    # 'Temp' and 'Lot' label the rows, but 'Temp80' and 'Lot size' may not.
    return "label" if mentions(part, _LABELS) and not _may_be_amount(part) else None


def _is_whole_header(header: str) -> bool:
    name = before_brackets(header)
    return key(name) in _WHOLE_HEADERS and not states_other_unit(header)


def unknown_words(header: str) -> set[str]:
    """The words outside brackets that do not belong to the header's role.

    One known word suggests a role. An unknown word beside it may change the meaning,
    as in 'Tyre age' and 'Hours this stage'.
    """
    if (found := role(header)) is None:
        return stem(header)
    known = _ROLES[found] | _FILLERS | SERIALS | NUMBERING | FAILING
    known |= _LABELS if found == "label" else STATUSES | TIME_UNITS | INSPECTIONS
    korean = "|".join(sorted(known & _KOREAN, key=len, reverse=True))
    unknown = {x for x in stem(header) - known if re.sub(f"{korean}|^[fs]$", "", x)}
    return set() if _is_whole_header(header) else unknown


def is_known(header: str) -> bool:
    return role(header) is not None and not unknown_words(header)


def is_plain_word(word: str) -> bool:
    """Whether a word in brackets only says what is counted, or in what multiple."""
    return word in COUNTING | TIME_UNITS | _FILLERS | _set("k x thousands millions")


def plainly_life(header: str) -> bool:
    """A bare 'Age' is not: it is often that of a patient or a vehicle."""
    if stem(header) == {"age"}:
        return bool(in_header(header) & (TIME_UNITS - {"age", "year", "years"}))
    says_failure = re.search(r"\b(to|at|until) fail", fold(header).replace("_", " "))
    return role(header) == "time" and bool(says_failure or is_known(header))


def says_unfailed(cell: Cell) -> bool:
    """Whether a cell's words suggest that its unit did not fail."""
    return isinstance(cell, str) and (suggests_survival(cell) or says_sound(cell))


def are_units(cells: Sequence[Cell]) -> bool:
    """True of a row like '[h], -, pcs' below the header."""
    keys = set(map(key, cells))
    in_brackets = all(re.fullmatch(r"-*|[(\[]\D*[)\]]", text(cell)) for cell in cells)
    if in_brackets and (any(keys) or len(cells) > 1):
        return True
    return any(keys) and keys <= TIME_UNITS | {"", "pcs", "ea"}


def summary_labels(cells: Sequence[Cell]) -> set[str]:
    return {x for x in cells if isinstance(x, str) and _SUMMARY.fullmatch(x)}


def has_korean_word(content: str) -> bool:
    return any(word in content for word in _KOREAN)
