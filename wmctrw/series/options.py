"""What a reader was asked, and the notes that it makes on the way."""

from dataclasses import dataclass, field
from typing import Any

from .errors import listing
from .times import EPOCHS

REPEATED = ("first", "last", "mean")


@dataclass
class Options:
    """The arguments of `read_series`. There may be `many` tracks for `read_tracks`."""

    time: str | int | None
    log: bool
    dayfirst: bool | None
    decimal: str | None
    repeated: str | None
    missing: Any
    sheet: str | None
    encoding: str | None
    epoch: str | None
    track: str | int | None
    many: bool = False
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, allowed in [
            ("dayfirst", (True, False)),
            ("decimal", (".", ",")),
            ("repeated", REPEATED),
            ("epoch", tuple(EPOCHS)),
        ]:
            if (given := getattr(self, name)) is not None and given not in allowed:
                raise ValueError(
                    f"{name} must be one of {listing(allowed)}, not {given!r}."
                )
        if isinstance(self.missing, str | int | float):
            self.missing = [self.missing]
        self.missing = [str(marker).strip() for marker in self.missing]
