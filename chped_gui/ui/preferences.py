"""Where the window keeps its settings and autosaves."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def state_folder() -> Path:
    """The user's data folder, or `CHPED_HOME` for a portable install."""
    return Path(os.environ.get("CHPED_HOME") or platformdirs.user_data_dir("chped", appauthor=False))


def preferences() -> QSettings:
    return QSettings(str(state_folder() / "settings.ini"), QSettings.Format.IniFormat)


def flag(key: str, default: bool = False) -> bool:
    return bool(preferences().value(key, default, bool))


def european_csv() -> bool:
    return flag("european_csv")
