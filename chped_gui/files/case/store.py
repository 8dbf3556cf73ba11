"""Opening and saving a case, whatever the kind of file."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

from chped_gui.files.atomic import write_bytes
from chped_gui.files.case.examples import find_example, load_example
from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.case.layout import case_rows, case_sheets
from chped_gui.files.case.sheets import DemandMissingError, case_from_tables
from chped_gui.files.tables.cells import require_cells
from chped_gui.files.tables.columns import Notify
from chped_gui.files.tables.foreign import refuse_foreign
from chped_gui.files.tables.reader import tables_from_bytes
from chped_gui.files.tables.reading import decode, read_bytes, require_size
from chped_gui.files.tables.workbook import require_modest
from chped_gui.files.tables.writing import csv_bytes, xlsx_bytes
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.checks import MAX_NAME_LENGTH, require_valid

__all__ = ["DemandMissingError", "is_example", "load_case", "save_case"]


class CaseFileWarning(UserWarning):
    """Something in a case file was skipped or assumed."""


def load_case(
    source: str | Path,
    *,
    power: float | None = None,
    heat: float | None = None,
    on_notice: Notify | None = None,
    encoding: str | None = None,
) -> Case:
    """A valid case from a JSON, XLSX or CSV file, or the example of that name.

    `power` and `heat` replace its demand. `on_notice` is told of whatever was skipped or assumed; without
    it, each such thing is a `UserWarning`.
    `encoding` is that of a text file, where it cannot be told from the content.

    >>> load_case("7-unit", heat=160).demand.heat
    160.0
    """
    demand = {key: float(value) for key, value in (("power", power), ("heat", heat)) if value is not None}
    label = str(source)
    notices: list[str] = []
    case = (
        load_example(label)
        if is_example(source)
        else _read(label, demand, encoding, on_notice or notices.append)
    )
    case = require_valid(replace(case, demand=replace(case.demand, **demand)), label)
    for notice in notices:
        warnings.warn(notice, CaseFileWarning, stacklevel=2)
    return case


def _read(path: str, demand: dict[str, float], encoding: str | None, notify: Notify) -> Case:
    data = read_bytes(path)
    refuse_foreign(data, path)
    if _is_json(data, Path(path)):
        return case_from_json(decode(data, path, encoding), path, validate=False, notify=notify)
    name = "".join(filter(str.isprintable, Path(path).stem))[:MAX_NAME_LENGTH]
    return case_from_tables(
        tables_from_bytes(data, path, encoding=encoding, notify=notify), path, name, demand, notify
    )


def is_example(source: str | Path) -> bool:
    """Whether `source` is meant as an example's name. A file of that name comes first."""
    text = str(source)
    if os.path.exists(text) and not (os.path.isdir(text) and find_example(text)):  # noqa: PTH110, PTH112
        return False  # os.path answers for any text, where pathlib may raise.
    return Path(text).name == text and not Path(text).suffix


def save_case(case: Case, path: str | Path, *, european: bool = False) -> None:
    """Write the whole case, atomically, as its suffix says: .json, .xlsx or .csv.

    JSON takes a case with bad values; the tables do not. `european` is for a CSV with decimal commas.

    >>> save_case(load_case("7-unit"), "plant.xlsx")
    """
    suffix = Path(path).suffix.casefold()
    target = f"Cannot write {path}: it"
    if suffix == ".json":
        data = case_to_json(case).encode()
    elif suffix == ".csv":
        rows = case_rows(require_valid(case), "," if european else ".")
        require_cells(len(rows) * max(map(len, rows)), target)
        data = csv_bytes(rows, european=european)
    elif suffix == ".xlsx":
        data = xlsx_bytes(case_sheets(require_valid(case)), str(path))
        require_modest(data, target)
    else:
        raise InputError(f"Cannot tell what to write to {path}. End its name in .json, .xlsx or .csv.")
    require_size(len(data), target)  # Never write what could not be opened again.
    write_bytes(path, data)


def _is_json(data: bytes, path: Path) -> bool:
    start = data[:200].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip()
    if path.suffix.casefold() == ".json":
        return not start.startswith(b"PK")
    return start.startswith(b"{")
