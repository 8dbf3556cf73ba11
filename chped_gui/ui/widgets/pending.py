"""What is still being typed counts when the user runs or saves."""

from PySide6.QtWidgets import QWidget

from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import Field
from chped_gui.ui.widgets.table_view import TableView


def commit_pending(window: QWidget, document: Document) -> bool:
    """Enter every open edit. False if one was refused, so the case is not what the user sees."""
    before = document.refusals
    for table in window.findChildren(TableView):
        table.commit()
    for field in window.findChildren(Field):
        field.commit()
    return document.refusals == before
