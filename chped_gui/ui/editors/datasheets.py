"""Tables with headers of their own, pasted or opened, as additions to the plant."""

from collections.abc import Sequence

from chped_gui.files.case.unit_table import equipment_from_table, is_equipment_table
from chped_gui.files.tables.cells import Table
from chped_gui.ui.document import Document


def enter_datasheets(document: Document, tables: Sequence[Table], verb: str) -> bool:
    """Add their units as one undo step. False if none is a datasheet; InputError if one cannot be read."""
    notices: list[str] = []
    sheets, case = list(filter(is_equipment_table, tables)), document.case
    for table in sheets:
        case = equipment_from_table(table, case, notices.append)
    if sheets:
        document.edit(verb, case)
        document.noted.emit(" ".join(notices))
    return bool(sheets)
