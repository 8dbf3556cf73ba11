"""The sheets that hold one plain list each: fuels, networks, modes, pipes, quotas and the calendar."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from chped_gui.files.case.cell_values import from_cell, row_values
from chped_gui.files.case.columns import column_for, header_of
from chped_gui.files.case.records import LIST_SECTIONS, SECTIONS, Named, built, flat_fields, inner_lists
from chped_gui.files.case.unit_blocks import is_note
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, Notify, TableBlock, Vocabulary, is_blank
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import quoted, suggestion
from chped_gui.files.tables.remarks import is_remark
from chped_gui.model.errors import InputError
from chped_gui.model.fields import MAX_ITEMS, FieldInfo

OWNER = "owner"


@dataclass(frozen=True)
class ListSheet:
    """A section of the case or, with an `owner` section, a list within each of that section's records."""

    info: FieldInfo
    types: tuple[Any, ...]
    owner: str | None = None

    @property
    def title(self) -> str:
        return self.info.label

    @cached_property
    def fields(self) -> dict[str, FieldInfo]:
        fields = {key: info for record_type in self.types for key, info in flat_fields(record_type).items()}
        if self.owner is None:
            return fields
        label = f"{self.types[0].noun} of"
        description = f"The name of its {SECTIONS[self.owner].types[0].noun.lower()}."  # type: ignore[attr-defined]
        owner = replace(
            fields["name"], label=label, description=description, kind="reference", refers_to=(self.owner,)
        )
        return {OWNER: owner, **fields}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        noun = self.types[0].noun
        columns = {key: replace(column_for(key, info), weak=()) for key, info in self.fields.items()}
        if "name" in columns:
            columns["name"] = replace(columns["name"], weak=(noun,))
        if OWNER in columns:
            columns[OWNER] = replace(columns[OWNER], weak=("unit",))
        return Vocabulary(columns.values())

    def is_titled(self, table: Table) -> bool:
        return normalise(table.sheet) in (normalise(self.title), normalise(self.types[0].noun))

    def is_headed(self, table: Table) -> bool:
        """Whether the first row is this sheet's header and nothing else, as after it was renamed."""
        matches = self.vocabulary.matches(table.rows[0])
        keys = {match.column.key for match in matches}
        complete = all(key in keys for key, info in self.fields.items() if info.required)
        return complete and 2 < len(matches) == table.width - table.rows[0].count(None)

    def _block(self, table: Table) -> TableBlock:
        first = next(iter(self.fields))
        for row, cells in enumerate(table.rows[:MAX_TITLE_ROWS]):
            matches = self.vocabulary.matches(cells)
            index = next((match.index for match in matches if match.column.key == first), None)
            if index is not None and (len(matches) > 1 or not matches[0].weak):
                named_below = any(below[index] is not None for below in table.rows[row + 1 : row + 2])
                return TableBlock(table, row, len(table.rows), matches, unit_row=not named_below)
        labels = ", ".join(info.label for info in self.fields.values() if info.required or info.basic)
        raise InputError(f"{table.source} has no header row. Head the columns {labels}.")

    def _rows(self, block: TableBlock, notify: Notify) -> list[int]:
        """Those that hold a record."""
        table, rows = block.table, []
        most = (self.info.most or MAX_ITEMS) * (SECTIONS[self.owner].most or MAX_ITEMS if self.owner else 1)
        if len(block.rows) > 2 * most:
            raise InputError(
                f"{table.source} has {len(block.rows):,} rows, and the limit is {most:,}. Remove some."
            )
        for row in block.rows:
            if table.width - table.rows[row].count(None) == 1 and is_remark(block, row):
                notify(f"{table.place(row)}: skipped a remark.")
            elif table.rows[row] != table.rows[block.header_row]:
                block.require_aligned(row)
                rows.append(row)
        self._refuse_unknown_columns(block, rows)
        for notice in block.notices:
            notify(notice)
        return rows

    def read_into(
        self, sections: dict[str, tuple[Any, ...]], table: Table, named: Named, notify: Notify
    ) -> None:
        """Add the sheet's records to their section, or to their owners there."""
        block = self._block(table)
        rows = self._rows(block, notify)
        if self.owner is None:
            key, records = self.info.key, [self._record(self.types[0], block, row, named) for row in rows]
            sections[key] = (*sections.get(key, ()), *records)
            named[key] = [getattr(record, "name", "") for record in sections[key]]
            return
        owners, names = list(sections.get(self.owner, ())), named.get(self.owner, [])
        for row in rows:
            name = from_cell(block, row, OWNER, self.fields[OWNER], named) or ""
            if name not in names:
                problem = f"nothing among the {self.owner} is named {quoted(name)}.{suggestion(name, names)}"
                block.fail(row, OWNER, f"{problem} Correct the name, or remove the row.")
            owner = owners[place := names.index(name)]
            (info,) = (info for info in inner_lists(type(owner)) if info.key == self.info.key)
            record = self._record(info.types[0], block, row, named)
            owners[place] = replace(owner, **{info.key: (*getattr(owner, info.key), record)})
        sections[self.owner] = tuple(owners)

    def _record(self, record_type: Any, block: TableBlock, row: int, named: Named) -> Any:
        fields = flat_fields(record_type)
        values = row_values(block, row, fields, named)
        who = (
            f"{record_type.noun} {quoted(values['name'])}"
            if "name" in values
            else f"This {record_type.noun.lower()}"
        )
        for key, info in self.fields.items():
            if key in fields and info.required and key not in values:
                column = header_of(self.vocabulary.columns[key])
                remedy = "Enter it." if key in block.columns else f"Add a column {column!r}."
                block.fail(row, key, f"{who} has no {info.label}. {remedy}")
            if key not in fields and key != OWNER and from_cell(block, row, key, info, named):
                block.fail(row, key, f"{who} is of a kind that has no such value. Clear the cell.")
        return built(record_type, values)

    def _refuse_unknown_columns(self, block: TableBlock, rows: list[int]) -> None:
        """To skip a misspelt one would silently drop a limit or a condition."""
        table, known = block.table, {match.index for match in block.columns.values()}
        absent = [info.label for key, info in self.fields.items() if key not in block.columns]
        for index in range(table.width):
            header = table.text(block.header_row, index)
            if (
                index not in known
                and not is_note(header)
                and not all(is_blank(table.rows[k][index]) for k in rows)
            ):
                problem = (
                    f"the column {quoted(header)} is not known." if header else "this column has no header."
                )
                hint = suggestion(re.sub(r"\s*[(\[].*", "", header), absent)
                remedy = "Rename it, or start its header with 'Note' to have it skipped."
                raise InputError(f"{table.place(block.header_row, index)}: {problem}{hint} {remedy}")


def _list_sheets() -> Iterator[ListSheet]:
    for section in SECTIONS:
        if section in LIST_SECTIONS:
            yield ListSheet(SECTIONS[section], SECTIONS[section].types)
        lists = [info for record_type in SECTIONS[section].types for info in inner_lists(record_type)]
        for key, info in {info.key: info for info in lists}.items():
            yield ListSheet(info, tuple(other.types[0] for other in lists if other.key == key), section)


LIST_SHEETS = tuple(_list_sheets())
