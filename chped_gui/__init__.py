"""Combined heat and power economic dispatch.

The names in `__all__` are the public API, and keep working in every later release. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chped_gui.files.case.store import load_case, save_case
    from chped_gui.files.results.dispatch_table import read_dispatch
    from chped_gui.model.errors import InputError
    from chped_gui.operations.one_period import solve
    from chped_gui.solvers.dispatch import Dispatch, evaluate
    from chped_gui.solvers.interface import HdeSettings, Result

__all__ = [
    "Dispatch",
    "HdeSettings",
    "InputError",
    "Result",
    "evaluate",
    "load_case",
    "read_dispatch",
    "save_case",
    "solve",
]

_HOMES = {
    "Dispatch": "solvers.dispatch",
    "HdeSettings": "solvers.interface",
    "InputError": "model.errors",
    "Result": "solvers.interface",
    "evaluate": "solvers.dispatch",
    "load_case": "files.case.store",
    "read_dispatch": "files.results.dispatch_table",
    "save_case": "files.case.store",
    "solve": "operations.one_period",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that a command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
