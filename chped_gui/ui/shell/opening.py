"""Reading a case for the window. No Qt here, so the command can refuse a bad file before any window."""

from dataclasses import dataclass
from pathlib import Path

from chped_gui.files.case.examples import find_example
from chped_gui.files.case.store import DemandMissingError, is_example, load_case
from chped_gui.plant.case import Case


@dataclass(frozen=True)
class Opened:
    """`origin` is a whole path or an example's name. Save may write to `path` without asking."""

    case: Case
    origin: str
    path: Path | None = None
    notices: tuple[str, ...] = ()
    lacks_demand: bool = False


def open_case(source: str, encoding: str | None = None) -> Opened:
    notices: list[str] = []
    lacks_demand = False
    try:
        case = load_case(source, encoding=encoding, on_notice=notices.append)
    except DemandMissingError as missing:
        notices, lacks_demand = [], True
        case = load_case(
            source,
            encoding=encoding,
            power=missing.power or 0.0,
            heat=missing.heat or 0.0,
            on_notice=notices.append,
        )
    if is_example(source):
        return Opened(case, find_example(source) or source)
    path = Path(source).absolute()
    # A table may hold notes, formulas and other sheets that saving the case over it would drop.
    return Opened(
        case, str(path), path if path.suffix.lower() == ".json" else None, tuple(notices), lacks_demand
    )
