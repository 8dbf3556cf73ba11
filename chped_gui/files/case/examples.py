"""The example cases: plants, and published test systems."""

from importlib import resources
from pathlib import Path

from chped_gui.files.case.json_file import case_from_json
from chped_gui.files.tables.hints import nearest, quoted
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case

PLANTS = {
    "engine-town": "Engines, boilers, sun and a tank",
    "district-heating": "Three CHP units by cost curves",
    "flensburg-tank": "A gas plant with a large tank",
    "flensburg-seasonal": "The same with a seasonal store",
    "copenhagen": "A city on five fuels",
    "paper-mill": "Two steam headers and a quota",
}


def example_groups() -> dict[str, list[str]]:
    """The test systems go by the number of units that starts the name, then the others."""
    systems = sorted(_files().keys() - PLANTS.keys(), key=_order)
    return {"Plants": list(PLANTS), "Published test systems": systems}


def example_names() -> list[str]:
    return [name for names in example_groups().values() for name in names]


def find_example(name: str) -> str | None:
    """The example that `name` means, in any letter case and with or without a leading zero."""
    name = name.casefold().lstrip("0")
    return name if name in _files() else None


def load_example(name: str) -> Case:
    found = find_example(name)
    if found is None:
        names = example_names()
        raise InputError(
            f"There is no file or example named {quoted(name)}. The nearest example is "
            f"{nearest(name, names)}; the examples are {', '.join(names)}."
        )
    return case_from_json(_files()[found].read_text(encoding="utf-8"), found)


def example_series(name: str) -> Path | None:
    """The series of an example in format 1, which cannot hold a timetable as the others do."""
    path = _folder("series") / f"{find_example(name)}.csv"
    return path if path.is_file() else None


def _folder(name: str) -> Path:
    return Path(str(resources.files("chped_resources"))) / name


def _files() -> dict[str, Path]:
    return {path.stem.lstrip("0"): path for path in _folder("cases").glob("*.json")}


def _order(name: str) -> tuple[bool, list[str]]:
    return not name[0].isdigit(), [word.zfill(9) if word.isdigit() else word for word in name.split("-")]
