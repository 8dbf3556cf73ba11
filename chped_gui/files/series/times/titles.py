"""What titles say of a table's times: their zone, and the day where rows give only the time of day."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from chped_gui.files.series.sheet import Sheet
from chped_gui.files.series.times.stamps import Day, stamps_in
from chped_gui.files.series.times.zones import offset_text
from chped_gui.files.tables.cells import Cell, Table, cell_text
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.numbers import looks_like_number, parse_number

_DATE = re.compile(
    r"(?<![\d.])(?:\d{1,4}([-./]) ?\d\d?\1 ?\d{1,4}|20\d{6}|\d{4} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日일]"
    r"|\d\d?(?:st|nd|rd|th|er|\.)?[ -]?(?:de |of )?[^\W\d]{3,12}[.,]?[ -]?(?:del? )?\d{4}"
    r"|\d\d?-[^\W\d]{3,4}-\d\d|\d{4}\.?[ -][^\W\d]{3,12}\.?[ -]\d\d?"
    r"|[^\W\d]{3,10}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})(?!\d)"
)
_OF_THE_FILE = re.compile(
    r"(?i)updat|creat|export|generat|print|publi|issu|download|retriev|modif|made|version|as of|revis|saved"
    r"|\brun\b|emisi|stand\b|erstellt|aktualis|opdater|oppdater|uppdater|mise à jour"
    r"|trad(?:e|ing) da|auction da|handelstag"
)
_DELIVERY = re.compile(r"(?i)deliver|liefer|lever|livraison|entrega|dostaw|operating da|受渡")
_TIME_AFTER = re.compile(r"(?:T|,? +(?:- )?)(?!00:00)\d\d?:\d\d")
_RANGE = re.compile(r"(?i)(?: 00:00)? ?(?:[-–—]|to|until|bis|til) ?")
_ZONE_LABEL = re.compile(
    r"(?i)time ?zone|times? (?:are )?in|zeitzone|zeiten in|tids?s?zon|aikavyöhyke|fuseau"
)
_OF_TIMES = re.compile(
    r"(?i)\b(?:times?|time ?stamps?|hours|heures|tider|utc|gmt)\b|zeit(?:en|angabe|stempel)"
)
_NOT_THEIR_ZONE = re.compile(r"(?i)(?<![+\-−\d])\d\d?:\d\d|\b(?:not|nicht)\b|lo[ck]al|winter|s[ou]mmer")


class TitleDay(NamedTuple):
    """A day that a title names."""

    day: Day
    written: str


def gives_zone(line: str) -> bool:
    """Whether a zone in this line is that of the rows, unlike the one in `Exported 12:00 UTC`."""
    aside = _OF_THE_FILE.search(line) or _NOT_THEIR_ZONE.search(line)
    return bool(_ZONE_LABEL.search(line) or (_OF_TIMES.search(line) and not aside))


def offsets_above(sheet: Sheet) -> list[str]:
    """The offset for the whole file that a small table above gives, as Open-Meteo's does."""
    rows = sheet.table.rows[: sheet.top]
    cells = (
        cell_text(below[k])
        for place, row in enumerate(rows)
        for k, label in enumerate(row[:50])
        if normalise(cell_text(label)) == "utcoffsetseconds"
        for below in rows[place + 1 : place + 3]
    )
    seconds = (parse_number(text, mark) for text in cells if looks_like_number(text) for mark in ".,")
    return [offset_text(round(each)) for each in seconds if abs(each) <= 14 * 3600 and each % 900 == 0][:1]


def title_days(sheet: Sheet) -> list[TitleDay]:
    """From the titles, or else the headers, the sheet's name, or a footnote that speaks of delivery."""
    rows = sheet.table.rows
    notes = [line for line in sheet.title.split("\n") if _DELIVERY.search(line)]
    places: tuple[Sequence[Sequence[Cell]], ...] = (
        rows[: sheet.top],
        rows[sheet.top : sheet.first_row],
        [[sheet.table.sheet]],
        [[n] for n in notes],
    )
    return next(filter(None, map(days_in_rows, places)), [])


def days_in_rows(rows: Sequence[Sequence[Cell]]) -> list[TitleDay]:
    """The time at which the file was made is none."""
    lines = (" ; ".join(cell_text(cell) for cell in row[:50] if cell is not None) for row in rows)
    found = [pair for line in lines for pair in _days_in(line[:1000])]
    chosen = [day for day, label in found if _DELIVERY.search(label)] or [day for day, _ in found]
    return list({title.day: title for title in chosen}.values())


def with_days_of_sections(sheet: Sheet) -> Table | None:
    """Where each day's rows follow a line with its date: the table with those dates in a last column."""
    table, body = sheet.table, range(sheet.first_row, len(sheet.table.rows))
    first = next((row for row in body if any(map(looks_like_number, table.rows[row]))), None)
    if first is None or any(stamp and stamp.start.day for stamp in stamps_in(table.rows[first])):
        return None
    above = title_days(sheet)
    day = above[0].written if len(above) == 1 else None
    days: dict[int, Cell] = {}
    for row in body:
        cells = table.rows[row]
        timed = any(map(looks_like_number, cells)) or any(s and not s.start.day for s in stamps_in(cells))
        if timed:
            days[row] = day
        elif found := days_in_rows([cells]):
            day = found[0].written if len(found) == 1 else None
    if not sheet.first_row or set(days.values()) <= {None, *(title.written for title in above)}:
        return None
    added = dict.fromkeys(range(sheet.first_row)) | {sheet.top: "Date"} | days
    rows = [[*table.rows[row], cell] for row, cell in added.items()]
    return replace(table, rows=rows, row_numbers=[table.row_numbers[row] for row in added], origins={})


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
