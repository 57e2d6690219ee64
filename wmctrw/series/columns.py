"""Decide which columns of a table are the time and the values."""

import re

import numpy as np
import pandas as pd

from ..timegrid.names import FRAME_NAME
from . import times
from .errors import ReadError, UnknownLayout, listing
from .numbers import parse_numbers
from .table import Table
from .zones import LETTERS

#: The column of each part of the time: "number", "date", "clock", or as below.
Timing = dict[str, int]
#: For each part: its names, its range, and the parts that may come next.
_PARTS = {
    "year": ("y{1,4}|yr|year|jahr|ann[eé]e|a[ñn]o|rok", 0, 2200, "month doy quarter"),
    "quarter": ("q|qtr|quarter", 1, 4, ""),
    "month": ("mm?|mon?|mth|month|monat|mois|mes|miesi[ąa]c", 1, 12, "day"),
    "day": ("dd?|d[ay]|day( of month)?|tag|jour|d[ií]a|dzie[ńn]", 1, 31, "hour time"),
    "doy": ("doy|[jy]?day|julian ?day|day of year", 1, 366, "hour time"),
    "hour": (
        "hh?|hr|hour( ending| of day)?|stunde|heure|hora|godzina",
        0,
        24,
        "minute",
    ),
    "minute": ("mm?|mi|mn|min|minut[eoa]", 0, 59, "second"),
    "second": ("ss?|sec|seconds?|sekunde", 0, 60, ""),
    "time": ("time|hour|hh?mm(ss)?|hrmn|zeit", 0, 240_000, ""),
}
#: Parts that are known by their text.
_SPELT = {
    "zone": re.compile("|".join([*LETTERS, r"(UTC)?[+-]\d\d:\d\d"])),
    "half": re.compile("[AP]M|[ap]m"),
}
_AMBIGUOUS = ("", "y", "q", "m", "mm", "d", "h", "hr", "s", "time")
SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_OF_A_DAY = re.compile(
    r"(local |utc )?(time|clock)( .*)?|hour|hh|minute|(m|n|milli)sec.*"
)
#: Weaker names of a time.
_DAY = r"y{2,4}mmdd(hh)?|.* (date|datum)"
_COUNTDOWN = re.compile(r"remaining|time left|^eta\b")
_OF_A_YEAR = re.compile(r"yr|yy+|month|mon?|week|quarter|dd|doy|ms|ns")


def choose_time(table: Table, values: list[int], labels: list[int]) -> Timing:
    """Return the columns of the time, from those that hold no values or labels."""
    time, taken, valued = table.options.time, values + labels, bool(values)
    if time is False:
        return {}
    free = [i for i, kind in enumerate(table.kinds) if kind and i not in taken]
    dates, clocks = table.columns("date"), table.columns("clock")
    clocks = [i for i in clocks if not _COUNTDOWN.search(table.folded[i])]
    if time is not None:
        chosen = table.find(time, "time", free)
        if table.kinds[chosen] == "number":
            return {"number": chosen}
        if table.kinds[chosen] == "clock":
            days = [i for i in dates if not _has_clock(table, i)]
            dates = [i for i in days if table.cells(i).nunique() > 1][:1]
            clocks = [chosen]
        else:
            dates = [chosen]
    elif all("timestamp" in table.folded[i] for i in dates):  # as Movebank has them
        dates = [i for i in dates if table.folded[i] == "timestamp"] or dates
    if len(dates) > 1 or (len(clocks) > 1 and time is None):
        raise table.question("Several columns hold times", "time", dates + clocks)

    timing = {"date": dates[0]} if dates else {}
    if dates and _has_clock(table, dates[0]):
        clocks = []  # the dates have times of their own
    elif time is None:
        timing = _parts(table, timing, free, valued, bool(clocks))
    if len(clocks) == 1:
        timing["clock"] = clocks[0]
    if not timing:
        return _numeric_time(table, free, valued, bool(labels))
    for i in table.columns("text") * _is_clocked(table, timing):
        cells = table.cells(i).unique()
        for part, spelling in _SPELT.items():
            if i in free and len(cells) and all(map(spelling.fullmatch, cells)):
                timing[part] = i
    return timing


def _parts(
    table: Table, timing: Timing, free: list[int], valued: bool, clocked: bool
) -> Timing:
    """Follow a date, a year or an hour with the columns of its finer parts."""
    numeric = [i for i in free if table.kinds[i] == "number"]

    def fits(part: str, i: int) -> bool:
        names, low, high, _ = _PARTS[part]
        name, used = re.sub(r" ?[(\[].*", "", table.folded[i]), list(timing.values())
        follows = not name and i == (used[-1] + 1 if used else numeric[0])
        follows &= "date" not in timing and part in (*SECONDS, "year", "month", "day")
        if table.kinds[i] == "text" and part in ("month", "quarter"):
            spelt = rf"{part[0]}\d\d?" + rf"|({times.MONTHS})\w*" * (part == "month")
            if table.cells(i).str.fullmatch(spelt, case=False).mean() > 0.9:
                return True
        if i in used or not (follows or re.fullmatch(names, name)):
            return False
        if name in ("year", "month") or table.kinds[i] == "text":
            return name == part and part in ("year", "month")
        if name == "min" and any(re.match(r"max( ?[(\[]|$)", n) for n in table.folded):
            return False
        if not valued and set(numeric) <= {i, *used}:
            return False
        x = _numbers(table, i)
        if part == "time":
            good = table.folded[i] == name and times.time_of_day(x) is not None
        else:
            low = 1500 if part == "year" and name in _AMBIGUOUS else low
            inside = x.between(low, high) & ((x % 1 == 0) | (name not in _AMBIGUOUS))
            good = inside.mean() > 0.9
        if name not in _AMBIGUOUS or not used:
            return good
        if part == "minute" and (name == "mm" or x.nunique() == 1):
            return good
        so_far = pd.concat([table.cells(j) for j in used], axis=1)
        return good and so_far.duplicated().mean() > (0 if name else 0.25)

    def follow(parts: str) -> None:
        for part in parts.split():
            if clocked and (part in SECONDS or part == "time"):
                return
            for i in (i for i in free if table.kinds[i] in ("number", "text")):
                if fits(part, i):
                    timing[part] = i
                    return follow(_PARTS[part][3])

    if not numeric:
        return timing
    if not timing:
        follow("year")
    if len(timing) == 1 and "year" in timing:
        timing = {}
    if not timing:  # a day written as one number
        for i in numeric[:20]:
            if not table.folded[i] or re.search("da[ty]|ymd|yymm", table.folded[i]):
                days = _numbers(table, i)
                if len(days) and _are_days(days, table.folded[i]):
                    timing = {"number": i}
                    break
    if len(timing) == 1:
        follow("hour time")
    elif not timing and any(table.folded):
        follow("hour")
    if len(timing) == 1 and "date" not in timing and not clocked:
        return {}
    sure = clocked or "date" in timing or {"year", "month"} <= set(table.folded)
    sure |= "number" in timing and "yymm" in table.folded[timing["number"]]
    if not sure and any(table.is_time_name(i) for i in {*numeric} - {*timing.values()}):
        return {}  # beside t, an h and an m are a height and a mass
    if len(timing) > 1 and not any(table.names):
        table.notes.append(
            f"Took columns {listing(timing.values())} for the {', '.join(timing)}; "
            "pass time=False if they are not."
        )
    return timing


def _has_clock(table: Table, i: int) -> bool:
    """Tell whether a column of dates has any time but midnight."""
    stamps = times.cut_stamps(table.cells(i).map(str.encode), times.DATE, {})
    return bool((stamps["clock"] > 0).any())


def _is_clocked(table: Table, timing: Timing) -> bool:
    """Tell whether the time is finer than a day."""
    if {"clock", "hour", "time"} & timing.keys():
        return True
    return "date" in timing and _has_clock(table, timing["date"])


def _are_days(numbers: pd.Series, name: str) -> bool:
    if "yymmdd" in name or ("dat" in name and numbers.between(1e4, 8e4).all()):
        return True
    return bool(
        numbers.between(15000101, 22001231).all() and (numbers % 100 < 32).all()
    )


def _numeric_time(table: Table, free: list[int], valued: bool, tracked: bool) -> Timing:
    """Find one column that is named like a time, or that rises like one."""
    if len(table.kinds) == 1:
        return {}
    numeric, many = table.columns("number"), table.options.many
    named = [i for i in free if table.is_time_name(i)]

    def wanders(i: int) -> bool:
        return not many and not times.in_order(_numbers(table, i)).all()

    # A T that rises and falls may be a temperature, and a YEAR the annual mean.
    warm = [i for i in named if re.match(r"T\b", table.names[i]) and wanders(i)]
    means = [i for i in named if table.folded[i] == "year" and wanders(i)]
    named = [i for i in named if i not in means or _numbers(table, i).max() > 1500]
    if named == warm:
        weak = re.compile(f"{_DAY}|{FRAME_NAME.pattern}" if many else _DAY).fullmatch
        found = [i for i in numeric if i in free and weak(table.folded[i])]
        found = [i for i in found if table.cells(i).nunique() > 1 and not wanders(i)]
        named = (found if many else found[:1]) or named
    for i in [i for i in named if table.folded[i] == "frame"][:1]:
        named = [j for j in named if j == i or not _are_twins(table, i, j)]
    if len(named) > 1:
        raise table.question("Several columns may be the time", "time", named)
    if named and table.folded[named[0]] == "day" and "month" in table.folded:
        raise UnknownLayout("The months and days have no year. Add a column for it.")
    if named and table.kinds[named[0]] != "number":
        return {"date": named[0]}
    if named:
        doubt = named == warm or "slice" in table.folded[named[0]]
        return {"number": table.guess(named[0], "time", "time") if doubt else named[0]}
    first, x = numeric[0], _numbers(table, numeric[0])
    steps, even = np.diff(x) if len(x) > 1 else np.array([np.nan]), _is_even(x)
    counter, tracked = even and steps[0] == 1, tracked and many
    if first in free and len(free) + valued > 1 and not (counter and tracked):
        rising = len(numeric) > 1 and (steps >= 0).all() and steps.any()
        recurs = [i for i in numeric[:2] if 2 * table.cells(i).nunique() <= len(x)]
        if rising and len(set(recurs) & set(free)) == 2 < len(numeric):
            raise table.question(
                "One column may be the time, one a track", "time", recurs
            )
        if counter and valued:
            _ask_of_clocks(table, free, tracked)
        if even or (rising and (valued or not table.names[first])):
            plain = even and not table.names[first] and not many  # a row counter
            return {"number": first if plain else table.guess(first, "time", "time")}
        if (steps < 0).all() and len(numeric) > 1:
            cause = "Cannot tell if the first column is a time (time=False if not)"
            raise table.question(cause, "time", [first])
    if valued:
        _ask_of_clocks(table, free, tracked)
    if any(
        many or table.kinds[i] == "text" or _numbers(table, i).hasnans for i in free
    ):
        table.notes.append(
            "Found no column of times: took the rows in the order of the file. "
            "If there is one, name it with time=."
        )
    return {}


def _ask_of_clocks(table: Table, free: list[int], tracked: bool) -> None:
    """Before counting rows, ask about a column that ticks, but not once in each row."""
    clocks = []
    for i in set(free) & set(table.columns("number")[:200]):
        x = _numbers(table, i)
        steps = np.diff(x)
        ticks = np.isclose(steps, steps.min(where=steps > 0, initial=np.inf), atol=0)
        moving = (steps != 0).sum() if tracked and (steps >= 0).all() else len(steps)
        rising = (steps > 0).sum() >= moving * (0.8 if tracked else 1)
        if rising and ticks.sum() > max(2, moving / 2) and not _is_even(x):
            clocks.append(i)
    if clocks:
        cause = "Cannot tell if a column is the time (time=False counts the rows)"
        raise table.question(cause, "time", sorted(clocks))


def spare_times(table: Table, timing: Timing, taken: list[int]) -> list[int]:
    """Find the unused columns that look like times, and note any that may add to it."""
    dated = bool({"date", "year"} & timing.keys()) or "number" in list(timing)[:-1]
    clocked = _is_clocked(table, timing)
    parts = [names for names, *_ in _PARTS.values() if "year" in timing]
    clock = 0 if dated else timing.get("clock", 0)
    before = range(clock - 3, clock) if clock > 2 else ()  # a date in three parts?
    spare = {}
    for i, (name, kind) in enumerate(zip(table.folded, table.kinds, strict=True)):
        fine = kind == "clock" or bool(_OF_A_DAY.fullmatch(name))
        coarse = _OF_A_YEAR.fullmatch(name) or any(re.fullmatch(p, name) for p in parts)
        timely = fine or coarse or table.is_time_name(i) or i in before
        unused = timely and kind and i not in (*taken, *timing.values())
        if unused and not any(_are_twins(table, i, j) for j in timing.values()):
            spare[i] = (fine and not clocked) or not dated
    if table.options.time is None and any(spare.values()):
        passed = listing(table.label(i) for i in spare if spare[i])
        table.notes.append(f"Did not use {passed}, which may be part of the time.")
    return list(spare)


def choose_value(table: Table, timing: Timing, labels: list[int]) -> int:
    """Return the only column of numbers that is no time, label or row counter."""
    offered = [i for i in table.columns("number") if i not in timing.values()]
    offered = [i for i in offered if i not in labels] or offered
    if not timing:
        offered = [i for i in offered if not table.is_time_name(i)] or offered
    if len(offered) > 1 and offered[0] == 0 and table.folded[0] in ("", "index"):
        offered = offered[1:] if _is_even(_numbers(table, 0)) else offered
    if len(offered) == 1:
        return offered[0]
    if not offered:
        raise ReadError(
            "The file has no column of numbers besides the time. If that column holds "
            "the values, pass time=False."
        )
    raise table.question("Several columns hold numbers", "column", offered)


def _numbers(table: Table, i: int) -> pd.Series:
    """Return the sample of a column, or NaN if it is not all numbers."""
    try:
        numbers = parse_numbers(table.cells(i), None, table.decimal_mark or ".")
    except ReadError:
        return pd.Series([np.nan])
    return numbers.clip(-1e300, 1e300)


def _are_twins(table: Table, i: int, j: int) -> bool:
    """Tell whether two columns of numbers rank the rows alike, as t and frame do."""
    a, b = _numbers(table, i), _numbers(table, j)
    return not a.hasnans and a.rank().equals(b.rank())


def _is_even(x: pd.Series) -> bool:
    """Tell whether a sample rises or falls evenly, by data rows or by lines."""
    return len(x) > 1 and any(
        steps[0] != 0 and np.allclose(steps, steps[0], rtol=1e-3, atol=0)
        for steps in (np.diff(x), np.diff(x) / np.diff(x.index))
    )
