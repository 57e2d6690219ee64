"""The panel in which a reader uploads a file and gets the verdict on it."""

import ast
import html
import io
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from ..correlation import vaf
from ..detection import Report, detect
from ..series import ReadError, read_series, read_tracks
from ..series.errors import TracksError
from ..timegrid.spacing import inspect_sampling, label
from . import colours
from .figures import pictures
from .figures.evidence import evidence
from .figures.style import figure

_ALT = (
    "A series with the strongest candidate of each kind marked, the rank plot of each "
    "kind, and the VAF of the moves."
)
_HOW_TO_RUN = (
    "This is a worked example: uploading needs a running Python. Open this chapter "
    "in JupyterLab (<code>make lab</code>), Binder or Colab and choose Run All. "
    "An upload button then appears here."
)
# Jupyter's server drops a larger message, so Python never learns of the file.
_LIMIT = "&ensp;Up to 10 MB. A larger file jams the panel: run this cell again."
#: The control that does what a message of `read_series` advises.
_CONTROLS = {
    "log=False": "Here, untick “Take logarithms”.",
    "time=False": "Here, time=False is “Ignore the times”.",
}
#: For each argument that a file may need, and the track's name: how to ask for it.
_QUESTIONS = {
    "sheet": "Sheet",
    "column": "Column",
    "time": "Time column",
    "dayfirst": "Dates start with",
    "decimal": "Decimal mark",
    "repeated": "Of repeated times, keep the",
    "missing": "Drop the rows that hold",
    "epoch": "Times are Unix time, in",
    "track": "Tracks are named in",
    "name": "Track",
}
#: An argument that a note suggests, and that the panel therefore offers.
_SUGGESTED = re.compile(r"(missing|epoch|track)=(\S.*?)\.(?: If not, .*)?$")
_JOINED = "none: join all rows"  # the choice of no track


def upload(example: Path, column: str, *, log: bool = False) -> None:
    """Show the upload panel, or on the website its result for the example.

    Parameters
    ----------
    example, column, log
        The file that the panel starts with, and how to read it.
    """
    panel = Panel(log)
    panel.open(example.name, example.read_bytes(), column)
    bundle: dict[str, Any] = {"text/plain": f"Upload panel: {example.name}, {column}"}
    if not pictures.building_site():
        bundle[pictures.WIDGET] = panel.box.get_view_spec()
    elif panel.picture is None:
        raise ValueError(f"The example gives no verdict: {panel.message.value}")
    else:
        bundle["text/html"] = (
            f'<figure class="wm-figure"><p><em>{_HOW_TO_RUN}</em></p>'
            f"{panel.message.value}{pictures.image_html(panel.picture, _ALT)}"
            f"{panel.verdict.value}</figure>"
        )
    display(bundle, raw=True)


class _Question(widgets.Dropdown):
    """A menu of the values that an argument may have. Its first line is no answer."""

    def __init__(self, argument: str, choices: list[Any], blank: str) -> None:
        options = [(blank, ...), *((_wording(argument, c), c) for c in choices)]
        super().__init__(options=options, description=_QUESTIONS[argument])
        self.style.description_width, self.layout.width = "13em", "95%"
        self.argument, self.choices = argument, choices


class Panel:
    """An upload button, a menu for each question the file raises, and the result."""

    def __init__(self, log: bool = False) -> None:
        self.name, self.content = "", b""
        self.questions: list[_Question] = []
        self.picture: Image.Image | None = None
        self.button = widgets.FileUpload(
            description="Upload a file", layout={"min_width": "12em"}
        )
        top = widgets.HBox([self.button, widgets.HTML(_LIMIT)])
        self.log = widgets.Checkbox(log, description="Take logarithms", indent=False)
        self.untimed = widgets.Checkbox(description="Ignore the times", indent=False)
        self.menus = widgets.VBox()
        self.message, self.verdict = widgets.HTML(), widgets.HTML()
        self.image = widgets.Image(format="webp", layout={"width": "100%"})
        switches = widgets.HBox([self.log, self.untimed])
        self.box = widgets.VBox(
            [top, switches, self.menus, self.message, self.image, self.verdict],
            layout={"max_width": pictures.FIGURE_WIDTH},
        )
        self.button.observe(self._receive, "value")
        self.log.observe(self._refresh, "value")
        self.untimed.observe(self._refresh, "value")

    def open(self, name: str, content: bytes, column: str | None = None) -> None:
        """Start again with a new file."""
        self.name, self.content, self.questions = name, content, []
        self._refresh()
        for question in self.questions:
            if question.argument == "column" and column in question.choices:
                question.value = column

    def _receive(self, change: dict[str, Any]) -> None:
        if isinstance(change["new"], dict):  # ipywidgets 7, as on Colab
            files = [{"name": name, **file} for name, file in change["new"].items()]
        else:
            files = change["new"]
        if files:
            self.open(files[-1]["name"], bytes(files[-1]["content"]))

    def _answered(self, change: dict[str, Any]) -> None:
        first = self.questions[0]
        if first.argument == "sheet" and first is change["owner"]:
            self.questions = [first]  # the other answers were about another sheet
        self._refresh()

    def _refresh(self, _change: object = None) -> None:
        """Read the file with the answers so far: show the result or a question."""
        self.questions = [q for q in self.questions if q.index]
        self.picture, self.verdict.value = None, ""
        self.image.layout.display = "none"
        self.message.value = _text(f"Reading {self.name}…")
        try:
            self._analyse()
        except Exception as error:  # Jupyter would hide it in its log
            cause = str(error) if isinstance(error, ValueError) else repr(error)
            if isinstance(error, ReadError) and error.choices:
                self._ask(error.argument, error.choices)
                cause += "\nHere, choose in the menu above."
            cause += "".join(f"\n{how}" for c, how in _CONTROLS.items() if c in cause)
            self.message.value = _text(f"{self.name}: {cause}", alert=True)
        self.menus.children = self.questions

    def _ask(self, argument: str, choices: list[Any], blank: str = "choose…") -> None:
        if argument != "missing":  # an answer that no longer fits is asked again
            self.questions = [q for q in self.questions if q.argument != argument]
        self.questions.append(_Question(argument, choices, blank))
        self.questions[-1].observe(self._answered, "index")

    def _options(self) -> dict[str, Any]:
        """Return the answers so far, as arguments of `read_series`."""
        options: dict[str, Any] = {}
        for question in self.questions:
            answer = question.value
            if question.argument == "missing":
                answer = [*options.get("missing", []), answer]
            options[question.argument] = answer
        if self.untimed.value:
            options["time"] = False
        if self.log.value:
            options["log"] = True
        return options

    def _read(self) -> tuple[pd.Series, list[str], str]:
        """Return the chosen series, the notes on it, and the call that reads it."""
        options = self._options()
        if (name := options.pop("name", None)) is _JOINED:
            options["track"] = False

        def call(function: str, options: dict[str, Any]) -> str:
            arguments = "".join(f", {key}={value!r}" for key, value in options.items())
            return f"wm.{function}({self.name!r}{arguments})"

        if options.get("track", False) is False:
            try:
                series = read_series(io.BytesIO(self.content), **options)
                return series, series.attrs["notes"], call("read_series", options)
            except TracksError as error:
                options["track"] = error.column
        if "column" in options:
            options["columns"] = options.pop("column")
        tracks = read_tracks(io.BytesIO(self.content), **options)
        if name not in tracks:
            cause = f"Column {options['track']!r} names {len(tracks):,} tracks."
            raise ReadError(cause, "name", [*tracks, _JOINED])
        if tracks[name].shape[1] > 1:
            cause = "The detector takes one coordinate at a time."
            raise ReadError(cause, "column", tracks[name].columns)
        series = tracks[name].iloc[:, 0]
        code = f"{call('read_tracks', options)}[{name!r}].iloc[:, 0]"
        return series, tracks[name].attrs["notes"], code

    def _analyse(self) -> None:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            series, notes, code = self._read()  # its warnings are among the notes
        for match in filter(None, map(_SUGGESTED.search, notes)):
            with suppress(ValueError, SyntaxError):  # a cell that a note quotes
                value = ast.literal_eval(match[2])  # a list repeats earlier markers
                offer = value[-1:] if isinstance(value, list) else [value]
                self._ask(match[1], offer, blank="no")
        report = detect(series)
        self.picture = pictures.render(draw(series, report, self.log.value))
        self.image.value = pictures.encode(self.picture)
        self.image.layout.display = None

        summary = (
            f"{self.name}, column {series.name}: {len(series):,} values, from "
            f"{label(series.index[0])} to {label(series.index[-1])}."
        )
        notes = [note for note in notes if note not in report.notes]
        self.message.value = _text("\n".join([summary, *notes]))
        self.verdict.value = _text(str(report).replace("\n  ", " ")) + _text(
            f"# The same in code\nseries = {code}\nprint(wm.detect(series))", code=True
        )


def draw(series: pd.Series, report: Report, log: bool) -> Figure:
    """Draw the evidence for a verdict, and the VAF of the series' moves."""
    fig, grid = figure(3, 2, height=8.0)
    for ax in (*grid[0], *grid[2]):
        ax.remove()
    top, bottom = (fig.add_subplot(grid[1, 0].get_gridspec()[i, :]) for i in (0, 2))
    evidence(series, report, [top, *grid[1]])
    top.set_ylabel("ln(value)" if log else "value")

    # A move across a gap is no velocity. The verdict tells of uneven times.
    moves = series.diff().iloc[1:].where(inspect_sampling(series.index).spans < 1.5)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        correlation = vaf(moves, min(max(len(moves) // 5, 1), 1000))
    lags = np.arange(1, len(correlation))
    bottom.axhline(0, color=colours.grey, lw=0.8)
    bottom.plot(lags, correlation[1:] / (correlation[0] or 1), ".", color=colours.swan)
    bottom.set(xlabel="lag, in samples", ylabel=r"$C(\Delta t)\,/\,C(0)$")
    return fig


def _wording(argument: str, choice: object) -> str:
    if argument == "dayfirst":
        return "the day (31/01/2024)" if choice else "the month (01/31/2024)"
    if argument == "decimal":
        return "point (1,234.5)" if choice == "." else "comma (1.234,5)"
    if argument == "name" or isinstance(choice, str):
        return str(choice)
    return f"column {choice}, counting from 0"


def _text(text: str, *, alert: bool = False, code: bool = False) -> str:
    """Wrap text in a ``<pre>``, inside which neither HTML nor maths is read."""
    style = "white-space:pre-wrap;overflow-wrap:anywhere;line-height:1.45;margin:.5em 0"
    style += "" if code else ";font-family:inherit;font-size:inherit"
    style += ";border:0;background:none;padding:0;text-align:left;word-break:normal"
    if alert:
        style += ";border-left:4px solid #c0392b;padding-left:.7em"
    role = ' role="alert"' if alert else ""
    return f'<pre style="{style}"{role}>{html.escape(text)}</pre>'
