"""What a measured record is: its tracks, its clock, its gaps and its pairs.

`intake` takes what a user passes to `msd`, `vaf`, `detect` or `fit` apart into tracks.
`spacing` describes the gaps of a clock, `rounding` undoes their rounding, and `grid`
finds the step that fits them all. `records` holds a track on that grid, and `pairs`
averages over its pairs. `quantity` warns of a column that holds the wrong thing.
"""

import numpy as np

from .. import _inputs
from .._inputs import Measured
from .quantity import doubt_coordinates, doubt_order
from .records import Record


def as_records(name: str, given: Measured, max_lag: int) -> list[Record]:
    """Return the tracks on a common grid. A single series must outlast `max_lag`."""
    if isinstance(given, np.ndarray) and given.ndim == 1 and not np.ma.is_masked(given):
        found, alone = [Record(_inputs.series(name, given)[:, None])], True
        if name == "positions":
            doubt_order(found[0].values)
    else:  # these need pandas, which is slow to import
        from .grid import on_grid
        from .intake import intake

        tracks = intake(name, given)
        found, alone = on_grid(tracks), tracks[0].key is None
        if len(tracks[0].columns) > 1:
            doubt_coordinates([record.values for record in found], tracks[0].columns)
    if alone:
        _inputs.lag_within(max_lag, found[0].span)
    return found
