"""The values of a case that a series can give, and the headers that name one outright."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from chped_gui.files.series.choices import ROLES, Role
from chped_gui.files.series.columns.vocabulary import names_power_market
from chped_gui.files.tables.headers import normalise, parse_header
from chped_gui.files.tables.hints import likeness
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names, Varying

FLAG = "yes/no"
"""In place of a unit."""
PRICE_FORECAST = "price_forecast"
WEATHER_UNITS = {"temperature": "°C", "wind": "m/s", "sun": "W/m²"}
_BASIC_UNITS = {"power_demand": "MW", "heat_demand": "MWth", "price": "¤/MWh"}
_ALIASES = {"market.price": "price", "main.demand": "heat_demand"}
_DOTTED = re.compile(r"(.*\S) ?\. ?([A-Za-z][A-Za-z_ ]*?)(?: *[(\[].*)?", re.DOTALL)
_KEYS = "price demand capacity_mw min_mwh available must_run min_mw max_mw extra_cost cop power_fee"


@dataclass(frozen=True)
class Target:
    """`¤` in `unit` stands for the case's currency. Without a case there is no `varying`."""

    name: Role
    unit: str
    varying: Varying | None = None

    @property
    def noun(self) -> str:
        return ROLES.get(self.name, f"value of {self.name}")

    @property
    def is_flag(self) -> bool:
        return self.unit == FLAG or (self.varying is not None and self.varying.info.kind == "flag")

    @property
    def is_money(self) -> bool:
        return "¤" in self.unit

    @property
    def is_power(self) -> bool:
        return self.unit in ("MW", "MWth")

    @property
    def is_demand(self) -> bool:
        return self.name.endswith("demand")


class NearMatch(NamedTuple):
    """A header that is written like a value's name, but is not that of exactly one."""

    name: str
    problem: str
    remedy: str
    nearest: Role | None


class Targets:
    """What a series can give for a case. `extra` are further values, which the caller has a use for."""

    def __init__(self, case: Case | None, extra: Sequence[Target] = ()) -> None:
        self.case, self._extra = case, {target.name for target in extra}
        self._names = Names(case) if case else None
        self.all = dict(_BASIC_TARGETS)
        self._owners = {"market"}
        for varying in self._names.all if self._names else ():
            self.all[varying.name] = Target(varying.name, varying.info.unit, varying)
            self._owners.add(varying.item.name.casefold())
        self.all |= {target.name: target for target in extra if target.name not in self.all}
        self._loose: dict[str, list[Role]] = {}
        for spelling, name in (_ALIASES | {name: name for name in self.all}).items():
            self._loose.setdefault(_loosely(spelling), []).append(name)
        self.claimed_by = cache(self._claimed_by)

    def __getitem__(self, name: str) -> Target:
        """Whatever the letter case and spacing, where only one fits."""
        found = self._found(name)
        if miss := self._miss(found or name):
            raise InputError(f"{miss.problem} {miss.remedy}")
        return self.all[found or name]

    def _claimed_by(self, header: str) -> Role | NearMatch | None:
        """The value that a header such as `Gas.price (p/therm)` names. None if it is not meant as a name."""
        dotted = _DOTTED.fullmatch(header[:400])
        spellings = [header, f"{dotted[1]}.{dotted[2]}"] if dotted else [header]
        if "." in header:
            owner, _, rest = header.partition(".")
            spellings.append(f"{owner}.{parse_header(rest).name}")
        else:
            spellings.append(parse_header(header).name)
        if found := next(filter(None, map(self._found, spellings)), None):
            return self._miss(found) or found
        if dotted is None or self._names is None or names_power_market(dotted[1]):
            return None
        key = normalise(dotted[2])
        is_key = any(likeness(key, normalise(known)) >= 0.8 for known in _KEYS.split())
        return self._miss(spellings[1]) if is_key or dotted[1].casefold() in self._owners else None

    def _found(self, name: str) -> Role | None:
        fitting = [name] if name in self.all else self._loose.get(_loosely(name), [])
        return fitting[0] if len(fitting) == 1 else None

    def _miss(self, name: str) -> NearMatch | None:
        if name in self._extra:
            return None
        if self._names is None:
            problem = f"{name!r} is not a value that can vary."
            return None if name in self.all else NearMatch(name, problem, f"Use {', '.join(ROLES)}.", None)
        fault = self._names.fault(name)
        if fault is None:
            return None
        owner, _, key = name.rpartition(".")
        if name in self.all:
            return NearMatch(name, *fault, None)
        own = [known for known in self.all if known.casefold().startswith(f"{owner.casefold()}.")]
        alike = own or [known for known in self.all if known.endswith(f".{key}")]
        nearest = max(alike or self.all, key=lambda known: likeness(name, known))
        if own:
            keys = ", ".join(known.rpartition(".")[2] for known in own)
            return NearMatch(
                name, f"{owner[:100]!r} has no {key[:60]!r} that can vary.", f"Use {keys}.", nearest
            )
        problem = (
            f"The case has nothing named {owner[:100]!r} whose {key[:60]} can vary." if owner else fault[0]
        )
        remedy = f"The nearest is {nearest!r}." if alike or not owner else "Add it to the case first."
        return NearMatch(name, problem, remedy, nearest if alike else None)


_BASIC_TARGETS = {name: Target(name, unit) for name, unit in _BASIC_UNITS.items()}


def _loosely(name: str) -> str:
    owner, dot, key = name.rpartition(".")
    return "".join(owner.casefold().split()) + dot + normalise(key)
