"""Where the window keeps its settings and autosaves."""

import os
from pathlib import Path
from typing import NamedTuple

import platformdirs
from PySide6.QtCore import QSettings

from chped_gui.planning.plan import DEFAULT_PLAN_GAP


def state_folder() -> Path:
    """The user's data folder, or `CHPED_HOME` for a portable install."""
    return Path(os.environ.get("CHPED_HOME") or platformdirs.user_data_dir("chped", appauthor=False))


def preferences() -> QSettings:
    return QSettings(str(state_folder() / "settings.ini"), QSettings.Format.IniFormat)


def flag(key: str, default: bool = False) -> bool:
    return bool(preferences().value(key, default, bool))


def european_csv() -> bool:
    return flag("european_csv")


class PlanLimits(NamedTuple):
    """When planning ends: at this relative gap, or after so many seconds. None is the planner's own limit."""

    gap: float = DEFAULT_PLAN_GAP
    time_limit: float | None = None


def plan_limits() -> PlanLimits:
    """The limits that were chosen in Settings."""
    settings = preferences()
    try:
        gap, seconds = (float(str(settings.value(f"plans/{key}"))) for key in PlanLimits._fields)
    except ValueError:
        return PlanLimits()
    return PlanLimits(gap, seconds or None) if 0 <= gap < 1 and seconds >= 0 else PlanLimits()


def keep_plan_limits(limits: PlanLimits) -> None:
    settings = preferences()
    for key, value in limits._asdict().items():
        settings.setValue(f"plans/{key}", value or 0)
