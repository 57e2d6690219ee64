"""The one way in for `msd`, `vaf`, `detect` and `fit`. It never joins tracks."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, ValuesView
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from .._inputs import Measured, numeric, warn
from .names import fold, names_time, names_tracks
from .quantity import doubt_order

GroupBy = DataFrameGroupBy | SeriesGroupBy
_WHOLE_TABLE = (
    "Pass the whole table to wm.read_tracks(table), which finds its tracks, times and "
    "coordinates, and use the result here."
)


class Track(NamedTuple):
    """One track: a column for each coordinate, with NaN for a missing value.

    The `key` of a track that was passed alone is None, as are the `times` of an array.
    """

    key: Hashable
    values: NDArray[Any]
    times: pd.Index | None
    columns: list[Hashable]

    def series(self) -> pd.Series | NDArray[Any]:
        """Return the first coordinate, with its times if it has any."""
        x = self.values[:, 0]
        return x if self.times is None else pd.Series(x, self.times, copy=False)


def intake(name: str, given: Measured, vectors: bool = True) -> list[Track]:
    """Take apart one track, or a mapping, list, groupby or two-level index of them.

    If the caller takes `vectors`, a list like [x, y] has two readings, and is refused.
    """
    parts = _parts(name, given, vectors)
    if not parts:
        raise ValueError(f"{name} is empty: it holds no track.")
    tracks = [_track(name, key, part) for key, part in parts.items()]
    if len(widths := {len(track.columns) for track in tracks}) > 1:
        raise ValueError(
            f"The tracks have {min(widths)} and {max(widths)} coordinates. Give each "
            "the same columns."
        )
    if len(tracks) == 1 and (tracks[0].times is None or numbers_rows(tracks[0].times)):
        doubt_order(tracks[0].values)
    return tracks


def one_series(positions: Measured) -> pd.Series | NDArray[Any]:
    """Return the only coordinate of the only track, or show how to test each."""
    first, *others = intake("positions", positions, vectors=False)
    if not others and len(first.columns) == 1:
        return first.series()
    part = "x"
    if len(first.columns) > 1:
        i = (first.values[1:] > first.values[:-1]).all(axis=0).argmin()  # not a clock
        part = f"x[:, {i}]" if first.times is None else f"x[{first.columns[i]!r}]"
    if first.key is None:
        raise ValueError(
            f"positions has {len(first.columns)} columns, but must be one 1-D series. "
            f"Take each in turn, as in\n    wm.detect(positions{part[1:]})"
        )
    each = "positions.items()"
    if isinstance(positions, list | tuple | ValuesView):
        each = "enumerate(positions)"
    elif isinstance(positions, GroupBy):
        each = "positions"
    elif isinstance(getattr(positions, "index", None), pd.MultiIndex):
        each = "wm.read_tracks(positions).items()"
    raise ValueError(
        "wm.detect takes one coordinate of one track, because the step from one track "
        "to the next is no move. Take each in turn:\n"
        f"    {{name: wm.detect({part}) for name, x in {each}}}"
    )


def with_nan(given: Any) -> Any:
    """Write the missing values of pandas, or of a masked array, as NaN."""
    if isinstance(given, pd.Series | pd.DataFrame):
        kinds = given.dtypes if isinstance(given, pd.DataFrame) else [given.dtype]
        plain = all(isinstance(k, np.dtype) and k.kind != "O" for k in kinds)
        if not plain and np.any(given.isna()):
            return given.astype(object).to_numpy(na_value=np.nan)
    elif np.ma.is_masked(given):
        return given.astype(float).filled(np.nan)
    return given


def track_level(index: pd.Index) -> int | None:
    """Return the level of a two-level index that names the tracks, if that is clear."""
    if index.nlevels != 2 or has_parts_of_a_time(index):
        return None
    levels = [index.unique(i) for i in range(2)]
    clues = (
        [names_tracks(level.name) for level in levels],
        [not (names_time(t.name) or t.dtype.kind in "mM") for t in levels],
        [any(str(label)[:1].isalpha() for label in t[:1]) for t in levels],
        [t.dtype.kind != "f" or not (t % 1).any() for t in levels],
    )
    return next((clue.index(True) for clue in clues if sum(clue) == 1), None)


def has_parts_of_a_time(index: pd.Index) -> bool:
    """Tell whether the levels are like (year, month), so that none names tracks."""
    parts = ("quarter", "month", "week", "hour", "minute")
    return all(names_time(name) or fold(name) in parts for name in index.names)


def _parts(name: str, given: Any, vectors: bool) -> Mapping[Any, Any]:
    if isinstance(given, Mapping):
        if {"x", "y"} <= set(map(fold, given)) or any(map(names_time, given)):
            warn(
                f"Each entry of {name} counts as a track, but they are named like the "
                "columns of a table. If that is what they are, use "
                f"wm.read_tracks(pd.DataFrame({name}))."
            )
        return given
    if isinstance(given, ValuesView):
        return dict(enumerate(given))
    if isinstance(given, GroupBy):
        return _groups(name, given)
    if isinstance(given, pd.DataFrame) and names_tracks(given.columns.name):
        return dict(given.items())  # a pivot, with a column for each track
    if isinstance(given, pd.Series | pd.DataFrame):
        level = track_level(given.index)
        if level is not None:
            return dict(iter(given.groupby(level=level, observed=True)))
    if isinstance(given, list | tuple) and given and np.iterable(given[0]):
        try:
            shapes = {np.shape(part) for part in given}
        except ValueError:
            raise ValueError(
                f"The items of {name} are not arrays of numbers. If each is a name and "
                f"a track, as a groupby gives them, pass dict({name})."
            ) from None
        if all(len(shape) < 2 and sum(shape) <= 3 for shape in shapes):
            return {None: given}  # a row for each time
        alike = len(shapes) == 1 and len(min(shapes)) == 1
        if vectors and alike and len(given) in (2, 3):
            raise ValueError(
                f"{name} is a list of {len(given)} series. If they are the coordinates "
                f"of one track, pass np.column_stack({name}). If each is a track, pass "
                f"dict(enumerate({name}))."
            )
        # Many short lists of one length may be the rows of a table.
        rows = alike and isinstance(given[0], tuple | list)
        if not (rows and len(given) > sum(min(shapes))):
            return dict(enumerate(given))
    return {None: given}


def numbers_rows(index: pd.Index) -> bool:
    """Tell whether an index is like the row numbers that pandas gives a table."""
    return index.name is None and index.dtype.kind in "iu" and index.is_unique


def _groups(name: str, groups: Any) -> dict[Hashable, Any]:
    """Return the groups of a groupby, without the column that names them."""
    if numbers_rows(groups.obj.index):
        raise ValueError(
            f"The groups of {name} are indexed by the table's row numbers, which are "
            f"not times. {_WHOLE_TABLE}"
        )
    if isinstance(groups, SeriesGroupBy):
        return dict(iter(groups))
    keys = groups.keys if isinstance(groups.keys, list) else [groups.keys]
    used = [getattr(k, "name", k) for k in keys if isinstance(k, str | int | pd.Series)]
    return {key: rows.drop(columns=used, errors="ignore") for key, rows in groups}


def _track(name: str, key: Hashable, part: Any) -> Track:
    name = name if key is None else f"track {key!r}"
    index = part.index if isinstance(part, pd.Series | pd.DataFrame) else None
    if isinstance(part, pd.DataFrame):
        _require_coordinates(name, part)
    values = numeric(name, with_nan(part))
    if values.size == 0:
        raise ValueError(f"{name} is empty: pass a series with at least one value.")
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or values.shape[1] > 3:
        raise ValueError(
            f"{name} has shape {values.shape}, but must be 1-D, or have a row for each "
            "time and a column for each of up to 3 coordinates. Transpose it if its "
            f"rows are coordinates. If they are tracks, pass dict(enumerate({name}))."
        )
    if isinstance(index, pd.MultiIndex) and not has_parts_of_a_time(index):
        index = _varying_level(name, index)
    if index is not None and _is_joined(values[:, 0], index.to_flat_index()):
        raise ValueError(
            f"The index of {name} repeats its labels, so the rows seem to belong to "
            f"several tracks, which must not be joined. {_WHOLE_TABLE} If the rows are "
            "one series, give each a time of its own."
        )
    if key is not None and index is not None:
        if names_tracks(index.name) and index.nunique() > 1:
            raise ValueError(
                f"The rows of {name} are indexed by {index.name!r}, which is no time, "
                f"so the table seems to be grouped by its times. {_WHOLE_TABLE}"
            )
        # The rows of a table of tracks may stand in any order.
        timed = index.dtype.kind in ("mMiuf" if names_time(index.name) else "mM")
        if timed and index.is_unique and not index.is_monotonic_increasing:
            order = index.argsort()
            values, index = values[order], index[order]
    columns = getattr(part, "columns", range(values.shape[1]))
    return Track(key, values, index, list(columns))


def _require_coordinates(name: str, table: pd.DataFrame) -> None:
    """Refuse a table that holds more than coordinates."""
    if table.shape[1] > 3:
        cause = f"{name} has {table.shape[1]} columns, which cannot all be coordinates."
        wide = "If instead each column is a track, pass dict(table.items())."
        raise ValueError(f"{cause} {_WHOLE_TABLE} {wide}")
    for column, x in table.items():
        other = names_time(column) or names_tracks(column) or x.dtype.kind in "mM"
        if table.shape[1] == 1:  # a lone T may be a temperature
            other = other and x.is_monotonic_increasing
        if other or pd.api.types.infer_dtype(x) in ("string", "categorical"):
            cause = f"{name} has a column {column!r}, which is no coordinate."
            raise ValueError(f"{cause} {_WHOLE_TABLE}")


def _varying_level(name: str, index: pd.MultiIndex) -> pd.Index:
    """Return the time of a single track, whose other levels never change."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    if len(varying) > 1:
        outer = list(range(len(levels) - 1)) if len(levels) > 2 else 0
        raise ValueError(
            f"The index of {name} has several levels, and it is not clear which names "
            f"the tracks. If the last is the time, pass {name}.groupby(level={outer}). "
            "If the rows are one series, give it one index of times."
        )
    return (varying or levels)[0]


def _is_joined(x: NDArray[Any], index: pd.Index) -> bool:
    """Tell tracks that share their times from a series that repeats a few of its own.

    Tracks are far apart at one time, or they go through the same times one by one.
    """
    if index.is_unique or not (again := index.duplicated() & index.notna()).any():
        return False
    if index.nunique() == 1 or names_tracks(index.name):
        return index.nunique() > 1
    if str(index[0])[:1].isalpha():  # the names of tracks, or of single rows
        return again.mean() > 0.7
    ordered = index.is_monotonic_increasing or index.is_monotonic_decreasing
    series = pd.Series(x, index, float)
    apart = series.groupby(level=0).diff().abs().median() > series.std() / 4
    return again.sum() > 1 and (apart or (again.mean() > 0.1 and not ordered))
