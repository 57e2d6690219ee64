"""The positions of a live figure's controls, and how they read."""

import html
import json
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as widgets

from .markup import to_html, write_number


class Slider:
    """The positions of one control of a live figure.

    Parameters
    ----------
    values
        Numbers or words, or a dictionary from the text to show to the value.
    label
        The control's name. It may hold ``$maths$``.
    start
        The value to start from; the first by default.
    format
        How to write a number, such as ``".2f"``, or a function that gives the text.
    formerly
        From a position's old text to its present one, so that old links still work.
    """

    def __init__(
        self,
        values: Iterable[Any],
        label: str,
        *,
        start: Any = None,
        format: str | Callable[[Any], str] = "",
        formerly: Mapping[str, str] | None = None,
    ) -> None:
        self.label = label
        if isinstance(values, Mapping):
            self.values, self.texts = list(values.values()), list(map(str, values))
        else:
            self.values = list(values)
            self.texts = [_write(value, format) for value in self.values]
        if len(self.texts) < 2 or len(set(self.texts)) < len(self.texts):
            raise ValueError(
                f"The slider {label!r} needs two or more values that read "
                f"differently, not {self.texts}. Change its values or its format."
            )
        self.start = 0 if start is None else self._find(start)
        # The milliseconds for each position, so that a play takes about 7 s.
        self.pause = min(max(7000 // len(self.texts), 150), 1000)
        self.formerly = dict(formerly or {})
        if lost := set(self.formerly.values()) - set(self.texts):
            raise ValueError(
                f"The slider {label!r} has no position {min(lost)!r}. In formerly, "
                f"lead each old text to one of {', '.join(self.texts)}."
            )

    def as_html(self, name: str, plays: bool) -> str:
        """Return the control as it stands on the site."""
        data: dict[str, Any] = {"texts": self.texts, "formerly": self.formerly}
        data["play"] = plays and self.pause
        attributes = "".join(
            f' data-{key}="{html.escape(json.dumps(value))}"'
            for key, value in data.items()
            if value
        )
        return (
            f'<label><span class="wm-name">{to_html(self.label)}</span>'
            f'<input type="range" name="{name}" min="0" max="{len(self.texts) - 1}" '
            f'value="{self.start}" autocomplete="off"{attributes}><span '
            f'class="wm-value">{html.escape(self.texts[self.start])}</span></label>'
        )

    def as_widget(self) -> widgets.Widget:
        """Return the control as it stands in a notebook."""
        control = widgets.SelectionSlider(
            options=self.texts,
            index=self.start,
            description=to_html(self.label),
            style={"description_width": "14em"},
            layout={"width": "95%"},
        )
        control.description_allow_html = True  # ipywidgets 7 always allows it
        return control

    def _find(self, start: Any) -> int:
        if isinstance(start, str) and start in self.texts:
            return self.texts.index(start)
        for index, value in enumerate(self.values):
            if isinstance(value, numbers.Real) and isinstance(start, numbers.Real):
                if math.isclose(value, start, abs_tol=1e-15):
                    return index
            elif value is start or (value == start) is True:
                return index
        raise ValueError(
            f"The slider {self.label!r} cannot start at {start!r}: "
            f"choose one of {', '.join(self.texts)}."
        )


def _write(value: Any, spec: str | Callable[[Any], str]) -> str:
    if callable(spec):
        return spec(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return str(value)
    if spec:
        return format(value, spec).replace("-", "−")
    return write_number(float(value))
