"""What is still being typed counts when the user runs or saves."""

from PySide6.QtWidgets import QWidget

from chped_gui.ui.document import Document


class Pending:
    """A widget that may hold an edit which the document has not heard of."""

    def commit(self) -> object:
        raise NotImplementedError


def commit_pending(window: QWidget, document: Document) -> bool:
    """Enter every open edit. False if one was refused, so the case is not what the user sees."""
    before = document.refusals
    for widget in window.findChildren(QWidget):
        if isinstance(widget, Pending):
            widget.commit()
    return document.refusals == before
