"""Put the oldest row first, and keep one row for each time of each track.

A frame here is indexed by row number. It has "time", the values, and perhaps "track".
"""

import numpy as np
import pandas as pd

from ..timegrid.spacing import label
from .errors import ReadError, UnknownLayout, listing, quote
from .options import REPEATED, Options
from .times import in_order
from .zones import winter_time


def oldest_first(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Sort the rows. Only a single series is expected to come in order."""
    time = frame["time"]
    if "track" in frame:
        if time.dtype.kind == "M":
            changes: list[str] = []
            time = time.groupby(frame["track"]).transform(winter_time, changes)
            notes += changes[:1]
        return frame.assign(time=time).sort_values(["track", "time"], kind="stable")
    if (time.array[1:] > time.array[:-1]).all():
        return frame
    frame["time"] = time = winter_time(time, notes)
    if time.is_monotonic_increasing:
        return frame
    if time.is_monotonic_decreasing:
        return frame.iloc[::-1]
    notes.append("The rows were not in order of time, and have been sorted.")
    return frame.sort_values("time", kind="stable")


def one_per_time(
    frame: pd.DataFrame, spare: list[str | int], options: Options
) -> pd.DataFrame:
    """Merge the rows of a repeated time. Offer to do so only where that is fair."""
    keys = [key for key in ("track", "time") if key in frame]
    extra = np.all([frame[k].array[1:] == frame[k].array[:-1] for k in keys], axis=0)
    if not (count := extra.sum()):
        return frame
    if repeated := options.repeated:
        options.notes.append(
            f"Merged {count} row(s) with a repeated time: kept the {repeated}."
        )
        if repeated == "mean":
            return frame.groupby(keys, as_index=False).mean()
        return frame.drop_duplicates(
            keys, keep="last" if repeated == "last" else "first"
        )

    first = {key: frame[key].iloc[[extra.argmax()]].tolist()[0] for key in keys}
    rows = frame.index[np.all([frame[key] == first[key] for key in keys], axis=0)]
    several = options.many and frame["track"].nunique() > 1
    within = f" in track {quote(first['track'])}" if several else ""
    cause = (
        f"The time {label(first['time'])} is repeated{within}, in rows "
        f"{listing(sorted(rows.tolist()), 5)} ({count} repeated in all)."
    )
    crowded = 4 * count >= len(frame)
    if spare and crowded:
        raise UnknownLayout(
            f"{cause} Part of the time may be in {listing(spare)}. If so, join the "
            "parts into one column."
        )
    if options.many and not several and crowded:
        raise ReadError(
            f"{cause} No column seems to tell their tracks apart. Name one with "
            "track=, or link the spots into tracks first."
        )
    written = frame.sort_index()
    again = ~in_order(written["time"])
    if options.many:
        again &= written["track"].shift() == written["track"]
    if count - frame.duplicated().sum() > 1 and 0 < again.sum() <= len(frame) / 3:
        raise UnknownLayout(f"{cause} The times start again in row {again.idxmax()}.")
    other = (
        "If they belong to the branches of a track that splits, or to tracks of "
        "different films, give each of those a name of its own first."
    )
    if not within:
        other = "If they belong to different tracks, use wm.read_tracks with track=."
    raise ReadError(
        f"{cause} If these rows measure one thing, pass repeated='first', 'last' or "
        f"'mean' to keep one value per time. {other}",
        "repeated",
        REPEATED,
    )
