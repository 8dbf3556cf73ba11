"""Another way that the plant could be, with what it would cost to build."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from chped_gui.model.change import Change, Setting
from chped_gui.model.errors import Fault, InputError
from chped_gui.model.fields import FieldInfo, declared, number, shape, text
from chped_gui.model.freezing import Freezing, FrozenDict, records_of


@dataclass(frozen=True, kw_only=True)
class Alternative(Freezing):
    """A change to the plant that `compare` holds against the plant as it is.

    What it removes goes first, then what it adds, so `set` may name what was added.
    """

    noun: ClassVar[str] = "Alternative"
    name: str = text("Name", "A name that no other alternative has.", basic=True)
    set: Mapping[str, Setting] = shape(
        "Set",
        "Other values by name, as --set gives them: Tank.scale is 2.",
        "settings",
        FrozenDict(),
        basic=True,
    )
    add: Mapping[str, tuple[Any, ...]] = shape(
        "Add", "Further records by section, such as storages.", "additions", FrozenDict()
    )
    remove: tuple[str, ...] = shape("Remove", "The names of what it does without.", "names", ())
    investment: float = number("Investment", "¤", "Paid once, at the start.", 0.0, basic=True)
    years: float | None = number(
        "Years",
        "",
        "How long it saves. Empty: no NPV and no IRR.",
        None,
        minimum=0.01,
        maximum=200,
        basic=True,
    )
    upkeep: float = number(
        "Yearly upkeep", "¤", "Further cost of keeping it; negative if less.", 0.0, basic=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        names = (self.remove,) if isinstance(self.remove, str) else self.remove
        if not isinstance(names, Iterable) or not all(isinstance(name, str) for name in names):
            raise InputError("Alternative, remove: give a list of names.")
        object.__setattr__(self, "remove", tuple(names))
        settings = {name: _setting(value, name) for name, value in _items("set", self.set)}
        object.__setattr__(self, "set", FrozenDict(settings))
        added = {section: _records(section, given) for section, given in _items("add", self.add)}
        object.__setattr__(self, "add", FrozenDict({key: items for key, items in added.items() if items}))

    def faults(self) -> Iterable[Fault]:
        return ()


def addable_sections() -> dict[str, FieldInfo]:
    from chped_gui.plant.case import Case  # It holds alternatives.

    return {
        i.key: i for i in declared(Case) if i.kind == "records" and i.key not in ("alternatives", "sources")
    }


def _items(key: str, given: Any) -> Iterable[tuple[str, Any]]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InputError(f"Alternative, {key}: give a dictionary by name, not {type(given).__name__}.")
    return given.items()


def _setting(given: object, name: str) -> Setting:
    change = Change.of(given, name)
    is_flag = isinstance(given, bool) or (isinstance(given, str) and given.strip().isalpha())
    return bool(change.amount) if is_flag and not change.is_empty else change.setting


def _records(section: str, given: Any) -> tuple[Any, ...]:
    if (info := addable_sections().get(section)) is None:
        known = ", ".join(addable_sections())
        raise InputError(f"Alternative, add: {section[:60]!r} is not a section. Use one of {known}.")
    try:
        return records_of(info, given)
    except (TypeError, ValueError) as error:
        raise InputError(f"Alternative, add, {section}: it cannot be read ({error}).") from None
