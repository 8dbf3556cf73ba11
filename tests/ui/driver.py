"""Works the real window with keys, clicks, the clipboard and drops."""

import html

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE_MS = 60_000


class Operator:
    def __init__(self, window, qtbot, answers):
        self.window, self.qtbot, self.answers = window, qtbot, answers
        self.document, self.view, self.menus = window.document, window.dispatch, window.menus
        self.plant, self.detail, self.card = self.view.plant, self.view.detail, self.view.summary
        self.units = self.plant.units.table

    @property
    def case(self):
        return self.document.case

    @property
    def notice(self):
        """The message line's complaint about the last command."""
        reply = self.window.messages.reply
        return self.message if reply and reply.tone != "muted" else ""

    @property
    def message(self):
        return self.window.messages.text()

    @property
    def result(self):
        return self.window.solving.current.result

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        window = self.window
        workers = (window.view, window.plant.add_menu.reader, window.files.reader, window.audit.reader)
        self.until(lambda: not (window.writer.is_busy or any(worker.is_running for worker in workers)))

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def click(self, button):
        QTest.mouseClick(button, LEFT)

    def run(self):
        self.press("F5")
        self.settle()

    def type(self, field, text, enter=True):
        field.setFocus()
        field.selectAll()
        self._keys(field, text, enter)

    def type_cell(self, table, row, column, text, enter=True):
        self.go_to(table, row, column)
        self.press("F2")
        editor = table.indexWidget(table.currentIndex())
        editor.selectAll()
        self._keys(editor, text, enter)

    def go_to(self, table, row, column):
        """`column` may be a unit's field, such as `cost.b`."""
        if isinstance(column, str):
            column = table.source.paths.index(column)
        table.setFocus()
        table.go_to(row, column)

    def paste(self, table, row, column, text):
        QApplication.clipboard().setText(text)
        self.go_to(table, row, column)
        self.press("Ctrl+V")

    def choose_file(self, action, path):
        self.answers.paths.append(path)
        action.trigger()
        self.settle()

    def open(self, path):
        self.choose_file(self.menus.open, path)

    def open_example(self, name):
        next(
            action for action in self.menus.examples.actions() if action.text().split("\t")[0] == name
        ).trigger()
        self.settle()

    def full_table(self):
        """Turn to the Plant tab's unit table, which has every column."""
        plant = self.window.plant
        self.window.tabs.turn_to(plant)
        plant.tabs.setCurrentWidget(plant.units)
        return plant.units.table

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        rest = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(200, 200), *rest))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(200, 200), *rest))
        self.settle()

    def drag(self, plot, start, *stops):
        """Through these heat-power points, at the pixels they have when the drag starts."""
        QApplication.processEvents()
        pixels = [plot.pixel_of(point) for point in (start, *stops)]
        QTest.mousePress(plot.viewport(), LEFT, PLAIN, pixels[0])
        for pixel in pixels[1:]:
            QTest.mouseMove(plot.viewport(), pixel)
        QTest.mouseRelease(plot.viewport(), LEFT, PLAIN, pixels[-1])

    def _keys(self, editor, text, enter):
        QTest.keyClick(editor, Qt.Key.Key_Backspace)
        QTest.keyClicks(editor, text)
        if enter:
            QTest.keyClick(editor, Qt.Key.Key_Return)
            QApplication.processEvents()  # A table commits from its event queue.


def shown(table, title):
    """The texts in the first column whose header starts with `title`."""
    model = table.model()
    headers = [model.headerData(k, Qt.Orientation.Horizontal).strip() for k in range(model.columnCount())]
    column = next(k for k, header in enumerate(headers) if header.startswith(title))
    return [model.index(row, column).data().strip() for row in range(model.rowCount())]


def mark(table, row, column):
    """The reason that a cell is marked with; None if it is not marked."""
    index = table.model().index(row, column)
    return (
        html.unescape(index.data(Qt.ItemDataRole.ToolTipRole))
        if index.data(Qt.ItemDataRole.BackgroundRole)
        else None
    )
