"""The few modal questions: which file, in what encoding, and what to do with unsaved work."""

import re
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from chped_gui.files.tables.encodings import ENCODINGS, EncodingNeededError
from chped_gui.ui.preferences import preferences
from chped_gui.ui.widgets.text import tooltip

Button = QMessageBox.StandardButton


def ask_open_paths(parent: QWidget, title: str, patterns: str, *, many: bool = False) -> list[Path]:
    """Ask for files to open.

    `patterns` is a Qt name filter such as "Tables (*.csv *.xlsx)". Empty if the user cancels.
    """
    settings = preferences()
    arguments = (parent, title, _folder(settings), f"{patterns};;All files (*)")
    names = (
        QFileDialog.getOpenFileNames(*arguments)[0] if many else [QFileDialog.getOpenFileName(*arguments)[0]]
    )
    paths = [Path(name) for name in names if name]
    if paths:
        settings.setValue("folder", str(paths[0].parent))
    return paths


def ask_save_path(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """Ask where to save.

    `kinds` maps suffixes to descriptions, {".csv": "CSV table"}. The answer ends in one of them.
    """
    settings = preferences()
    filters = {f"{description} (*{suffix})": suffix for suffix, description in kinds.items()}
    first = next(iter(kinds))
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(" .")[:80] or "case"
    suggestion = str(Path(_folder(settings), stem + first))
    chosen, kind = QFileDialog.getSaveFileName(parent, title, suggestion, ";;".join(filters))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + filters.get(kind, first))
        # The dialog has only asked about the name without its suffix.
        question = f"{path.name} already exists. Replace it?"
        if path.exists() and ask(parent, question, Button.Yes | Button.No, Button.No) != Button.Yes:
            return None
    settings.setValue("folder", str(path.parent))
    return path


def ask(parent: QWidget, text: str, buttons: Button, default: Button) -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "CHPED", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def ask_encoding(parent: QWidget, doubt: EncodingNeededError) -> str | None:
    names = {f"{ENCODINGS[name]} ({name})": name for name in doubt.options}
    chosen, accepted = QInputDialog.getItem(
        parent, "CHPED", tooltip(doubt.problem), list(names), editable=False
    )
    return names[chosen] if accepted else None


def show_error(parent: QWidget, text: str) -> None:
    ask(parent, text, Button.Ok, Button.Ok)


def _folder(settings: QSettings) -> str:
    return str(settings.value("folder", ""))
