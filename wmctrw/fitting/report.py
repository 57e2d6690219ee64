"""A fit in words."""

import math
import textwrap
from typing import NamedTuple

from .adequacy import Adequacy

INADEQUATE = 0.05  # a p-value this small rejects the walk
ORDER = ("alpha", "eta", "v", "N", "tau", "tau0", "v0", "noise", "drift")
HELD = "held fixed"
WIDTH = 72
describe = repr  # the name under which a fit's report was released


class Row(NamedTuple):
    """One quantity of a fit. If its interval has no width, the `remark` is shown."""

    value: float
    interval: tuple[float, float]
    determined: bool
    remark: str


def write(test: Adequacy, moves: int, rows: dict[str, Row], notes: list[str]) -> str:
    """Return the verdict, and the estimates if they mean anything."""
    # "p = 1" would look like a proof of the model. No line is broken at a \xa0.
    p = f"p\xa0=\xa0{test.p_value:.2g}" if test.p_value <= 0.5 else "p\xa0>\xa00.5"
    if test.p_value <= INADEQUATE:
        lines = [
            f"Verdict: this is not that walk ({p}, from {moves:,} moves).",
            f"The record's {test.oddity} than the best-fitting walk's.",
            "No estimates are shown, since they would describe nothing.",
        ]
    else:
        lines = [
            f"Verdict: the walk can describe these {moves:,} moves ({p}).",
            f"{'':8}{'estimate':16}95% interval",
            *("{:8}{:16}{}".format(name, *_cells(name, rows[name])) for name in ORDER),
        ]
        if not (rows["alpha"].determined or rows["eta"].determined):
            notes.append(
                "The record is too short or too noisy to say much about the hierarchy."
            )
        elif not (rows["N"].determined and rows["tau"].determined):
            notes.append(
                "The record hardly determines N and tau apart: finer or coarser "
                "levels with the same exponents fit as well."
            )
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ")
    lines += [f"Note: {note}" for note in notes]
    return "\n".join(wrapper.fill(line).replace("\xa0", " ") for line in lines)


def _cells(name: str, row: Row) -> tuple[str, str]:
    """Write a quantity's estimate, if the record determines it, and its interval."""
    value, (low, high), determined, remark = row
    word = "none seen" if name in ("noise", "drift") and not low else "not determined"
    if remark == HELD:
        return f"{value:.6g}", remark
    if low == high:
        return f"{value:.3g}" if value else word, remark
    if determined or name == "drift":
        best, *ends = (_figure(x, high - low) for x in (value, low, high))
        return best if determined else word, " to ".join(ends)
    if low <= float(name in ("N", "tau")):
        return word, f"below {_figure(high, high)}" if high < math.inf else "anything"
    if high == math.inf:
        return word, f"above {_figure(low, low)}"
    return word, f"{_figure(low, low)} to {_figure(high, high)}"


def _figure(value: float, width: float) -> str:
    """Write the digits of `value` that matter in an interval of this width."""
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(width / 4)) + 1
    text = f"{value:#.{min(max(digits, 2), 7)}g}"
    return text.rstrip(".").replace(".e", "e")
