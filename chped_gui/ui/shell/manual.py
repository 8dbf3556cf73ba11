"""The manual, read from the Markdown that is installed with the program."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.layouts import button, column, row

FIRST_PAGE = "index.md"
_MARGIN_PX = 20


def manual_folder() -> Path:
    """A wheel has docs/ inside the package; a checkout has it beside."""
    package = Path(__file__).resolve().parents[2]
    return package / "manual" if (package / "manual").is_dir() else package.parent / "docs"


def page_titles() -> dict[str, str]:
    """The titles by file name: the first page, those that it links to in that order, then the rest."""
    texts = {path.name: path.read_text(encoding="utf-8") for path in sorted(manual_folder().glob("*.md"))}
    linked = re.findall(r"\]\(([\w-]+\.md)", texts.get(FIRST_PAGE, ""))
    order = [name for name in dict.fromkeys([FIRST_PAGE, *linked, *texts]) if name in texts]
    return {name: texts[name].partition("\n")[0].lstrip("# ") for name in order}


@lru_cache(maxsize=12)
def _picture(name: str) -> QImage:
    return QImage(str(manual_folder() / name))


class ManualPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.name = ""
        self.setAccessibleName("Page")
        self.setOpenLinks(False)
        self.setSearchPaths([str(manual_folder())])

    def show_page(self, name: str, anchor: str = "") -> None:
        self.name = name
        with self._editing():
            self.setMarkdown((manual_folder() / name).read_text(encoding="utf-8"))
            self.document().setDocumentMargin(_MARGIN_PX)
            self._style()
            self._fit()
        for block in self._blocks():
            if anchor and block.blockFormat().headingLevel() and _anchor_of(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(int(top))
                break

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        with self._editing():
            self._fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            with self._editing():
                self._style()
                self._fit()

    @contextmanager
    def _editing(self) -> Iterator[None]:
        """Lays the page out once, and whole. Change by change, Qt takes minutes or leaves text out."""
        document = self.document()
        was_enabled = document.isLayoutEnabled()
        document.setLayoutEnabled(False)
        try:
            yield
        finally:
            if was_enabled:
                document.setLayoutEnabled(True)
                document.size()

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _style(self) -> None:
        for block in self._blocks():
            look = block.blockFormat()
            if look.headingLevel():
                look.setTopMargin(18 if block.position() else 0)
                look.setBottomMargin(6)
            look.setNonBreakableLines(False)
            QTextCursor(block).setBlockFormat(look)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                grid = frame.format()
                grid.setBorderCollapse(True)
                grid.setBorder(1)
                grid.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                grid.setBorderBrush(colours.tint("muted", 0.35))
                grid.setCellPadding(4)
                grid.setTopMargin(6)
                grid.setBottomMargin(10)
                frame.setFormat(grid)

    def _fit(self) -> None:
        """Shrink pictures to the page's width, and give links a colour that can be read."""
        room = self.viewport().width() - 2 * _MARGIN_PX - 4
        cursor = QTextCursor(self.document())
        for block in list(self._blocks()):
            for part in block.textFormats():
                look = part.format
                if look.isImageFormat():
                    look = picture = look.toImageFormat()
                    picture.setWidth(self._shrink(picture.name(), room))
                elif look.isAnchor():
                    look.setForeground(colours.tone("accent"))
                else:
                    continue
                cursor.setPosition(block.position() + part.start)
                cursor.setPosition(cursor.position() + part.length, QTextCursor.MoveMode.KeepAnchor)
                cursor.setCharFormat(look)

    def _shrink(self, name: str, room: int) -> int:
        """Left to the page, a picture is scaled by dropping pixels, and its text cannot be read."""
        image = _picture(name)
        width, ratio = max(1, min(room, image.width())), self.devicePixelRatioF()
        if not image.isNull():
            small = image.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), small)
        return width


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("CHPED manual")
        self.resize(1040, 680)
        self._titles = page_titles()
        self._history: list[tuple[str, int]] = []
        self.pages, self.page = QListWidget(), ManualPage()
        self.pages.setAccessibleName("Pages")
        self.pages.addItems(list(self._titles.values()))
        self.pages.setFixedWidth(210)
        self.pages.setWordWrap(True)
        self.pages.setSpacing(3)
        self.back_button = button("Back", self._back, "Alt+Left")
        self.back_button.setShortcut(QKeySequence.StandardKey.Back)
        self.back_button.setEnabled(False)
        self.search = QLineEdit(placeholderText="Find on this page")
        self.search.setAccessibleName("Find on this page")
        side = column(row(self.back_button, self.search), self.pages)
        self.setLayout(row(side, self.page, grow=self.page, margin=8))
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self.search.returnPressed.connect(self._find)
        self.pages.currentRowChanged.connect(self._choose)
        self.page.anchorClicked.connect(self.follow)
        self.follow(QUrl(FIRST_PAGE))

    def follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif (name := link.path() or self.page.name) in self._titles:
            if self.page.name:
                self._history.append((self.page.name, self.page.verticalScrollBar().value()))
            self._show(name, link.fragment())

    def _show(self, name: str, anchor: str = "") -> None:
        self.page.show_page(name, anchor)
        self.pages.setCurrentRow(list(self._titles).index(name))
        self.back_button.setEnabled(bool(self._history))

    def _choose(self, place: int) -> None:
        if (name := list(self._titles)[place]) != self.page.name:
            self.follow(QUrl(name))

    def _back(self) -> None:
        name, top = self._history.pop()
        self._show(name)
        self.page.document().size()  # Lays the page out, so that it can be scrolled.
        self.page.verticalScrollBar().setValue(top)

    def _find(self) -> None:
        if not self.page.find(self.search.text(), QTextDocument.FindFlag(0)):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
