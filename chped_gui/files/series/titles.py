"""The day that stands above a table whose rows give only the time of day."""

import re
from typing import NamedTuple

from chped_gui.files.series.stamps import Day, stamps_in
from chped_gui.files.tables.cells import Table, cell_text

_DATE = re.compile(
    r"(?<![\d.])(?:\d{1,4}([-./])\d\d?\1\d{1,4}|20\d{6}|\d{4}年\d\d?月\d\d?日"
    r"|\d\d?(?:st|nd|rd|th|\.)?[ -][^\W\d]{3,10}\.?[ -]\d{4}"
    r"|[^\W\d]{3,10}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})(?!\d)"
)
_OF_THE_FILE = re.compile(
    r"(?i)updat|creat|export|generat|print|publi|issu|download|retriev|modif|made|version|as of|revis|saved"
    r"|emisi|stand\b|erstellt|aktualis|opdater|oppdater|uppdater|mise à jour"
    r"|trad(?:e|ing) da|auction da|handelstag"
)
_DELIVERY = re.compile(r"(?i)deliver|liefer|lever|livraison|entrega|dostaw|operating da|受渡")
_TIME_AFTER = re.compile(r"(?:T|,? +(?:- )?)(?!00:00)\d\d?:\d\d")
_RANGE = re.compile(r"(?i)(?: 00:00)? ?(?:[-–—]|to|until|bis|til) ?")


class TitleDay(NamedTuple):
    day: Day
    written: str


def title_days(table: Table, top: int) -> list[TitleDay]:
    """From the `top` rows, or else the sheet's name. The time at which the file was made is none."""
    lines = [" ; ".join(cell_text(cell) for cell in row[:50] if cell is not None) for row in table.rows[:top]]
    for texts in (lines, [table.sheet]):
        found = [pair for text in texts for pair in _days_in(text[:1000])]
        if chosen := [day for day, label in found if _DELIVERY.search(label)] or [day for day, _ in found]:
            return list({title.day: title for title in chosen}.values())
    return []


def _days_in(line: str) -> list[tuple[TitleDay, str]]:
    """Each with the words before it. Of a range, only its first day."""
    found, reached = [], 0
    for match in _DATE.finditer(line):
        label, is_first = line[reached : match.start()], not reached
        reached = match.end()
        stamp = stamps_in([match[0]])[0]
        if _OF_THE_FILE.search(label) and not _DELIVERY.search(label):
            continue
        ends_range = not is_first and _RANGE.fullmatch(label)
        timed = _TIME_AFTER.match(line, reached) and not _DELIVERY.search(label)
        if stamp and stamp.start.day and not ends_range and not timed:
            found.append((TitleDay(stamp.start.day, match[0]), label))
    return found
