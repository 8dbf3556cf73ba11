"""Where a plant's dated values come from. Opening a case reads none of them."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from chped_gui.model.errors import Fault
from chped_gui.model.fields import flag, shape, text
from chped_gui.model.freezing import Freezing

MAX_SOURCES = 50
_LONGEST = 2000


@dataclass(frozen=True, kw_only=True)
class Source(Freezing):
    """A folder's files or a web address that `fetch` adds to the logbook."""

    noun: ClassVar[str] = "Source"
    name: str = text("Name", "A name that no other source has.", basic=True)
    files: str = text(
        "Files", "A pattern such as scada/*.csv, from the case's folder.", "", most=_LONGEST, basic=True
    )
    url: str = text(
        "Address",
        "A web address. {from} and {until} stand for days, and {token} for a token from the environment.",
        "",
        most=_LONGEST,
        basic=True,
    )
    forecast: bool = flag("Forecast", "Whether its values are a forecast.", False, basic=True)
    readings: bool = flag(
        "Readings", "Whether its levels hold at their stamps, not at a period's end.", False
    )
    choices: str = shape(
        "Reading choices", "How its files are read, where they do not say.", "json object", ""
    )

    @property
    def token_variable(self) -> str:
        """The environment variable for `{token}`. It is not free, so a case can send no other secret away."""
        return "CHPED_TOKEN_" + re.sub(r"[^A-Z0-9]+", "_", self.name.upper()).strip("_")

    def faults(self) -> Iterator[Fault]:
        if bool(self.files) == bool(self.url):
            given = "both files and url" if self.url else "neither files nor url"
            yield "files", f"it has {given}.", "Give one of them."
        try:
            is_object = isinstance(json.loads(self.choices or "{}"), dict)
        except (ValueError, RecursionError):
            is_object = False
        if not is_object:
            yield "choices", "it is no JSON object.", 'Write it as {"timezone": "Europe/Berlin"}.'
