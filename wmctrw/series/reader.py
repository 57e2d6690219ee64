"""From a file to a series or to tracks, with a note of all that was done on the way."""

import warnings
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..timegrid.grid import is_even
from ..timegrid.spacing import inspect_sampling, label
from . import files, tracks
from .body import Body
from .columns import Timing, choose_time, choose_value, spare_times
from .errors import ReadError, UnknownLayout, listing, quote
from .lines import Text
from .numbers import odd_mark
from .options import Options
from .order import oldest_first, one_per_time
from .table import Table
from .timing import read_times, time_wants
from .wide import unfold

Epoch = Literal["s", "ms", "us", "ns", "excel", "mjd", "jd"]


def read_series(
    path: files.Source,
    column: str | int | None = None,
    *,
    time: str | int | Literal[False] | None = None,
    log: bool = False,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Literal["first", "last", "mean"] | None = None,
    missing: str | Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    epoch: Epoch | None = None,
    track: str | int | Literal[False] | None = None,
) -> pd.Series:
    """Read one column of a text file or a workbook as a time series.

    The separator, encoding, header, number format and date format are found
    from the content. Where the content allows two readings, the error names
    the argument that settles it, so start with the path alone.

    Parameters
    ----------
    path
        A path or an open file: text, also packed as .gz, .bz2, .xz or .zip, or an
        .xlsx, .xls or .ods workbook. Or a DataFrame, which is read as its file is.
    column
        The name of the values' column, in any letter case, or its position
        from 0. Needed if several columns hold numbers. Where the times run
        across the page, it is the name of a row.
    time
        The same for the times' column, or False to take the rows in the order
        of the file. By default: the column of dates or the columns of their
        parts, or one named like "t" or "time", or a first column that only rises.
    log
        Return the natural logarithm, as suits prices. Values must be positive.
    dayfirst
        Whether 01/02/2024 is in February, and 19MAR11 or 19.03.11 in 2011. Needed
        if no row tells.
    decimal
        The decimal mark, "." or ",". Needed if every number looks like 1,234.
    repeated
        What to keep of rows with the same time: "first", "last" or "mean".
    missing
        Further cells that mean "no value", such as "-999". Empty cells, NaN,
        N/A, ND, ".", "-" and spreadsheet errors always do.
    sheet
        The name of a workbook's sheet, or of a file in a .zip. Needed if several
        hold data.
    encoding
        For a code page other than Windows-1252, such as "cp1250". It affects
        only the names.
    epoch
        Read numeric times as dates: "s", "ms", "us" or "ns" since 1970, or the days
        of "excel", "mjd" or "jd".
    track
        False, if a column that seems to name tracks does not. Otherwise a file
        of several tracks is refused: see `read_tracks`.

    Returns
    -------
    pandas.Series
        Finite floats, oldest first. The index holds timestamps (in UTC if the
        file has several offsets or zone letters, in winter time if it repeats an
        hour in autumn), numeric times, or the data rows' positions.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large. Rows are numbered from
        1, as in an editor or a spreadsheet, so a DataFrame's first row is row 2.

    Warns
    -----
    UserWarning
        Of dropped rows, long holes, uneven sampling, a value like -999, and a
        column that may be a time or a track's name. The same sentences are in
        the result's ``attrs["notes"]``.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Datum;Kurs\\n15.01.2015;1,0280\\n14.01.2015;1,2010")
    >>> read_series(file).tolist()
    [1.201, 1.028]
    """
    options = Options(
        time, log, dayfirst, decimal, repeated, missing, sheet, encoding, epoch, track
    )
    frame, _ = _read(path, [] if column is None else [column], options)
    series = frame.iloc[:, 0]
    if len(series) > 1 and not is_even(series.index):
        options.notes += inspect_sampling(series.index).notes
    series.attrs["notes"] = options.notes
    for note in options.notes:
        warnings.warn(note, stacklevel=2)
    return series


def read_tracks(
    path: files.Source,
    columns: str | int | Iterable[str | int] | None = None,
    *,
    track: str | int | Literal[False] | None = None,
    time: str | int | Literal[False] | None = None,
    log: bool = False,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Literal["first", "last", "mean"] | None = None,
    missing: str | Iterable[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    epoch: Epoch | None = None,
) -> dict[Any, pd.DataFrame]:
    """Read a table of several tracks, as TrackMate, trackpy and Movebank write them.

    It is a file or a DataFrame, whose index may hold the track, the time or both.
    The rows may come in any order. Spots that belong to no track, and fixes that
    Movebank marks as not visible, are dropped with a warning. The arguments not
    listed here, the errors and the warnings are those of `read_series`.

    Parameters
    ----------
    columns
        The names or positions of the coordinates. By default: those named x, y and
        z (unless z never changes), or else the longitude and the latitude.
    track
        The name or position of the column that names the tracks. By default: one
        named like "track_id", "particle" or "individual-local-identifier". If
        there is none, or with False, the file is one track, named 0.

    Returns
    -------
    dict
        For each track, in order of name, a DataFrame of floats indexed by time or
        frame, oldest first. Names that are all whole numbers become integers. A
        missing coordinate is NaN. `msd` takes the whole mapping, and so does
        `vaf` with ``of_positions=True``.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("frame,particle,x\\n1,7,0.5\\n0,7,0.25\\n0,8,4\\n3,8,6")
    >>> read_tracks(file, ["x"])[7]["x"].to_dict()
    {0: 0.25, 1: 0.5}
    """
    if columns is None or not np.iterable(columns) or isinstance(columns, str):
        columns = [] if columns is None else [columns]
    options = Options(
        time, log, dayfirst, decimal, repeated, missing, sheet, encoding, epoch, track
    )
    options.many = True
    frame, names = _read(path, list(columns), options)
    frame.attrs["notes"] = options.notes
    for note in options.notes:
        warnings.warn(note, stacklevel=2)
    return {name: rows.copy() for name, rows in frame.groupby(names)}


def _read(
    path: files.Source, wanted: list[str | int], options: Options
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the values by time, track after track, and each row's track."""
    text, table, meaning = Text({}), None, ""
    try:
        text = files.read_text(path, options, [*wanted, 0][0])
        table = Table(text, options)
        long, meaning = unfold(table, wanted)
        frame, timing, spare = _rows(long, wanted)
        text.raw = b""  # free the memory
        frame = one_per_time(oldest_first(frame, options.notes), spare, options)
    except ReadError as error:
        message = f"{error} {meaning}" if "row " in str(error).lower() else str(error)
        if options.many:
            message = message.replace("Pass column=", "Pass columns=")
        if error.argument == "missing":  # the earlier markers are still needed
            given = "".join(f"{marker!r}, " for marker in options.missing)
            message = message.replace("missing=[", f"missing=[{given}")
        if isinstance(error, UnknownLayout):
            way = _through_pandas(path, text, table)
            message = (
                f"{message.strip()} This layout is not one that the reader knows. {way}"
            )
        error.args = (message.strip(),)
        raise
    if meaning and any(" row" in note for note in options.notes):
        options.notes.append(meaning)
    names = frame.pop("track").to_numpy() if options.many else np.empty(0)
    time_name = next((long.names[i] or None for i in timing.values()), None)
    index = pd.Index(frame.pop("time")).rename(time_name)
    labels = pd.Index([long.label(int(i)) for i in frame.columns], dtype=object)
    x = np.array(frame, order="C")  # NumPy rounds a reversed view's log differently
    x = np.log(x) if options.log else x
    return pd.DataFrame(x, index, labels, copy=False), names


def _through_pandas(path: files.Source, text: Text, table: Table | None) -> str:
    """Show how pandas reads the rows of a file, and what to make of them."""
    if isinstance(path, pd.DataFrame | pd.Series):
        return "Rearrange it so that each row holds one time of one track."
    skip = table.start - 1 if table else 0
    width = max((len(row) for n, row in text.rows.items() if n > skip), default=2)
    sep = r"\s+" if text.separator == " " else text.separator or ","
    call = f"read_csv(path, sep={sep!r}, names=range({width})"
    if text.rows and not text.separator:
        call = "read_excel(path, header=None"
    return f"""Read it with pandas, where skiprows= and nrows= pick the rows that you \
want, and then use the line that fits:
    table = pandas.{call}, skiprows={skip})
    x = wm.read_tracks(table, columns=[1], time=0)  # if each row is one time
    x = dict(table.iterrows())  # if each row is one track
    x = table.to_numpy().ravel()  # if one series runs on from row to row"""


def _rows(
    table: Table, wanted: list[str | int]
) -> tuple[pd.DataFrame, Timing, list[str | int]]:
    """Choose the columns, and read them: "time", the values, and perhaps "track".

    Return also the columns of the time, and those that only look like it.
    """
    table.check(table.rows)
    many, numeric = table.options.many, table.columns("number")
    values = list(dict.fromkeys(table.find(w, "column", numeric) for w in wanted))
    if many and not values:
        values = tracks.position_columns(table)
    labels, named = tracks.label_columns(table, values)
    timing = choose_time(table, values, named)
    named = [i for i in named if i not in timing.values()]
    if not many:  # before any question about the values
        for i in named:
            tracks.refuse_tracks(table, i, table.cells(i))
    values = values or [choose_value(table, timing, named)]
    spare = spare_times(table, timing, values)
    used = {*values, *spare, *timing.values()}
    labels = [i for i in labels if i in named or i not in used]
    shown = tracks.visibility_columns(table)

    wants = [(i, "value") for i in values] + [(i, "text") for i in labels + shown]
    body = Body(table, wants + time_wants(table, timing))
    frame = pd.concat({i: body.take(i, "value") for i in values}, axis=1)
    valued = frame.index
    texts = {i: body.take(i, "text") for i in {*labels, *shown}}
    times = read_times(table, timing, body, ordered=not (many and labels))
    rows = body.rows

    def keep(having: pd.Index, why: str, fix: str = "Choose another column.") -> None:
        nonlocal rows
        if len(lost := rows.difference(having)):
            rows = rows.difference(lost)
            table.notes.append(
                f"Dropped {len(lost)} of {len(body.rows)} rows for {why}: "
                f"row{'s' * (len(lost) > 1)} {listing(lost[:6].tolist(), 5)}."
            )
        if rows.empty:
            raise ReadError(f"Every row is dropped for {why}. {fix}")

    keep(frame.index, "having no value")
    keep(times.index, "having no time")
    for i in shown:
        hidden = texts[i].index[texts[i].str.lower() == "false"]
        keep(rows.difference(hidden), "not being visible")
    frame = frame.reindex(rows)
    frame.insert(0, "time", times.reindex(rows))
    texts = {i: texts[i] for i in labels if i in named or i not in shown}
    by = tracks.track_column(table, texts, named, frame)
    if many:
        fix = "Link the spots into tracks first. If they are one, pass track=False."
        keep(rows if by is None else texts[by].index, "belonging to no track", fix)
        frame = frame.loc[rows].assign(track=0)
        if by is not None:
            frame["track"] = tracks.keys(texts[by].loc[rows])
            tracks.check_names(table, texts[by], valued, bool(wanted))
            if not timing:  # a row with no value still counts
                frame["time"] = texts[by].groupby(texts[by]).cumcount()
        if not wanted and len(values) == 3 and frame[values[2]].nunique() == 1:
            del frame[values.pop()]  # the z of a flat image
    for i in values:
        _check_values(table, i, frame, bool(timing))
    return frame, timing, [table.label(i) for i in spare]


def _check_values(table: Table, i: int, frame: pd.DataFrame, timed: bool) -> None:
    """Point out a mark like -999 in column `i`, and refuse what has no logarithm."""
    x, advice = frame[i].to_numpy(), "Pass log=False to take the values as they are."
    if (mark := odd_mark(x)) is not None:
        spelt, rows = repr(mark).removesuffix(".0"), frame.index[x == mark]
        spelt = spelt.replace(".", table.options.decimal or table.decimal_mark or ".")
        every = [*table.options.missing, spelt]
        passed = every if len(every) > 1 else f'"{spelt}"'
        hint = f'If it means "no value", pass missing={passed}.'
        table.notes.append(
            f"Column {quote(table.label(i))} holds {spelt}, far from all else, in "
            f"{len(rows)} row(s) from row {rows[0]}. {hint}"
        )
        advice = advice if (x[x != mark] <= 0).any() else hint
    if table.options.log and (x <= 0).any():
        k = int(np.argmax(x <= 0))
        when = f" ({label(frame['time'].iloc[k])})" if timed else ""
        raise ReadError(
            f"Row {frame.index[k]}{when} holds {x[k]:g}, which has no logarithm. "
            + advice
        )
