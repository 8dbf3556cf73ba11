"""The periods of a day by their numbers: `7`, `Hour 7`, `HE07`, `H2Q3`, and `3B` for a repeated hour."""

import re
from typing import NamedTuple

from chped_gui.files.tables.cells import Cell, cell_text

_NUMBERED = re.compile(
    r"([^\W\d_]{0,12}(?: [^\W\d]{1,8})?)[ ._]?(\d{1,3})(?: ?([ab])|\.? ?(h|[^\W\d_]{4,12}))?", re.IGNORECASE
)
_HOUR_AND_QUARTER = re.compile(r"H(\d\d?)Q([1-4])", re.IGNORECASE)
_IN_ASIAN_HOURS = re.compile(r"(\d\d?)[時时시]")


class Numbered(NamedTuple):
    number: int
    word: str = ""
    is_repeat: bool = False


def numbered(cell: Cell) -> Numbered | None:
    text = cell_text(cell)
    if match := _HOUR_AND_QUARTER.fullmatch(text):
        return Numbered(4 * int(match[1]) + int(match[2]) - 4, "Period")
    if match := _IN_ASIAN_HOURS.fullmatch(text):
        return Numbered(int(match[1]), "Hour")
    match = _NUMBERED.fullmatch(text)
    if match is None or (match[1] and match[4]):
        return None
    return Numbered(int(match[2]), match[1] or match[4] or "", match[3] in ("b", "B"))
