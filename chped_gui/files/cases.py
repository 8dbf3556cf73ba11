"""Opening and saving a case, whatever the kind of file."""

from dataclasses import replace
from pathlib import Path

from chped_gui.files.atomic import write_bytes
from chped_gui.files.case_json import case_from_json, case_to_json
from chped_gui.files.examples import load_example
from chped_gui.files.reading import decode, read_bytes
from chped_gui.model.case import Case, Demand
from chped_gui.model.checks import require_valid
from chped_gui.model.errors import InputError


class DemandMissingError(InputError):
    """A unit table that gives no demand; the caller may ask for one and try again."""


def load_case(source: str | Path, *, power: float | None = None, heat: float | None = None) -> Case:
    if Path(source).suffix or Path(source).exists():
        case = case_from_json(decode(read_bytes(source), str(source)), str(source))
    else:
        case = load_example(str(source))
    demand = Demand(
        power=case.demand.power if power is None else power, heat=case.demand.heat if heat is None else heat
    )
    return require_valid(replace(case, demand=demand))


def save_case(case: Case, path: str | Path) -> None:
    write_bytes(path, case_to_json(case).encode())
