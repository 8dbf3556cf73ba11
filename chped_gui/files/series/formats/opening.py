"""Series files and pasted text as sheets, whatever their format and layout."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chped_gui.files.series.formats.entsoe import table_from_xml
from chped_gui.files.series.formats.json_series import tables_from_json
from chped_gui.files.series.formats.layouts import in_rows
from chped_gui.files.series.sheet import CodePage, Sheet, sheet_of
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.series.times.titles import with_days_of_sections
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.encodings import EncodingNeededError
from chped_gui.files.tables.foreign import refuse_foreign
from chped_gui.files.tables.hints import listed
from chped_gui.files.tables.reader import table_from_text, tables_from_bytes
from chped_gui.files.tables.reading import decode, encoding_of, read_bytes, require_size
from chped_gui.files.tables.stated_units import unit_settings
from chped_gui.files.tables.workbook import is_workbook
from chped_gui.model.errors import InputError

MAX_FILES = 100

_XML = re.compile(rb"<[?!]|<[\w:]+(?:\s+xmlns|>\s*<)")
_JSON = re.compile(rb'\{\s*["}]|\[\s*[\[{\]]')


def open_sheets(paths: Sequence[str | Path], encoding: str | None = None) -> list[Sheet]:
    if len(paths) > MAX_FILES:
        raise InputError(
            f"There are {len(paths):,} series files, and the limit is {MAX_FILES}. Leave some out."
        )
    files = dict.fromkeys(map(str, paths))
    return told_apart([sheet for file in files for sheet in _decoded(read_bytes(file), file, encoding)])


def pasted_sheets(text: str, name: str = "pasted text") -> list[Sheet]:
    if any(pattern.match(text[:400].lstrip().encode(errors="replace")) for pattern in (_XML, _JSON)):
        require_size(len(text), name)
        return _decoded(text.strip().encode(errors="replace"), name, None)
    table = table_from_text(text, name)
    if not table.rows:
        raise InputError("There is no text to paste. Copy the cells with their header row first.")
    return _sheets([table], name, [])


def in_encoding(sheets: Sequence[Sheet], encoding: str | None) -> list[Sheet]:
    """The sheets, with those whose code page is open to choice decoded anew if it has changed."""
    found = []
    for sheet in sheets:
        page = sheet.code_page
        if page is None or page.chosen == encoding:
            found.append(sheet)
        elif all(other.file != sheet.file for other in found):
            found += _decoded(page.data, sheet.file, encoding)
    return told_apart(found)


def told_apart(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Files of one name in different folders go by their whole paths."""
    names = [sheet.name for sheet in sheets]
    return [
        sheet if names.count(sheet.name) == 1 else replace(sheet, name=sheet.table.source) for sheet in sheets
    ]


def _decoded(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    """Where the code page is a toss-up, the sheets are in one of them, to be shown beside the question."""
    notices: list[str] = []
    doubt = None
    try:
        tables = _tables(data, file, encoding, notices)
    except EncodingNeededError as error:
        doubt, tables = error, _tables(data, file, error.options[0], notices)
    sheets = _sheets(tables, file, notices)
    if is_workbook(data) or encoding_of(data, file, "cp1252").startswith("utf"):
        return sheets
    return [replace(sheet, code_page=CodePage(data, encoding, doubt)) for sheet in sheets]


def _tables(data: bytes, file: str, encoding: str | None, notices: list[str]) -> list[Table]:
    if not is_workbook(data):
        start = data[:400].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip()
        if _XML.match(start):
            return [table_from_xml(data, file)]
        if _JSON.match(start) or (file.casefold().endswith(".json") and start.startswith((b"/", b"`"))):
            refuse_foreign(data, file)
            return tables_from_json(decode(data, file, encoding), file)
    return tables_from_bytes(data, file, encoding=encoding, notify=notices.append)


def _sheet(table: Table, file: str) -> Sheet:
    sheet = sheet_of(table, file)
    dated = with_days_of_sections(sheet)
    return sheet_of(dated, file) if dated else sheet


def _sheets(tables: Sequence[Table], file: str, notices: list[str]) -> list[Sheet]:
    """Of a workbook, the sheets with times; a cover sheet or a list of sources is passed over."""
    every = sheets = [_sheet(turned, file) for table in tables for turned in in_rows(table)]
    if len(sheets) > 1:
        numeric = [sheet for sheet in sheets if sheet.of_kind("number")]
        sheets = [sheet for sheet in numeric if time_options(sheet)[0].columns] or numeric or sheets[:1]
        sheets = [sheet for sheet in sheets if sheet.plan_lengths][:1] or sheets
        skipped = [sheet.table.sheet for sheet in every if sheet not in sheets and sheet in numeric]
        if not sheets[0].plan_lengths:
            covers = [line for sheet in every if sheet not in sheets for line in unit_settings(sheet.table)]
            sheets = [replace(s, title="\n".join([s.title, *covers])) for s in sheets] if covers else sheets
        if skipped and not sheets[0].plan_lengths:
            notices.append(f"{Path(file).name}: skipped {listed(skipped)}, with no column of times.")
    first = replace(sheets[0], notices=tuple(notices))
    return [replace(first, name=Path(file).name)] if len(sheets) == 1 else [first, *sheets[1:]]
