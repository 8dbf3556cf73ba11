"""The values of a case that a series can give, and the headers that name one outright."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from chped_gui.files.series.choices import ROLES, Role
from chped_gui.files.series.columns.vocabulary import names_power_market
from chped_gui.files.series.columns.weather import WEATHER_UNITS
from chped_gui.files.tables.headers import normalise, parse_header
from chped_gui.files.tables.hints import likeness
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names, Varying

FLAG = "yes/no"
"""In place of a unit."""
PRICE_FORECAST, SOLD, IMBALANCE_PRICE = "price_forecast", "market.sold_mw", "market.imbalance_price"
_BASIC_UNITS = {"power_demand": "MW", "heat_demand": "MWth", "price": "¤/MWh", PRICE_FORECAST: "¤/MWh"}
_NOUNS = (
    ROLES | {name: name for name in WEATHER_UNITS} | {PRICE_FORECAST: "price forecast", SOLD: "volume sold"}
)
_ALIASES = {"market.price": "price", "main.demand": "heat_demand"}
_DOTTED = re.compile(r"(.*\S) ?\. ?([A-Za-z][A-Za-z_ ]*?)(?: *[(\[].*)?", re.DOTALL)
_KEYS = "price demand capacity_mw min_mwh available must_run min_mw max_mw extra_cost cop power_fee"


@dataclass(frozen=True)
class Target:
    """A value that a column can give. `¤` in `unit` stands for the case's currency.

    `varying` is the case's field, where it has one. With `choices`, a cell holds one of those words.
    """

    name: Role
    unit: str
    varying: Varying | None = None
    choices: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        return _NOUNS.get(self.name, f"value of {self.name}")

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

    @property
    def is_weather(self) -> bool:
        return self.name in WEATHER_UNITS

    @property
    def is_reserve(self) -> bool:
        return self.varying is not None and self.varying.item.section == "reserves"

    @property
    def may_be_blank(self) -> bool:
        """Whether a plan can do without it in some periods, as it can without a sale."""
        return self.varying is not None and self.varying.info.may_be_blank


class NearMatch(NamedTuple):
    """A header that is written like a value's name, but is not that of exactly one."""

    name: str
    problem: str
    remedy: str
    nearest: Role | None


class Targets:
    """The values that a table can give for a case, and the one matcher of headers to their names.

    `extra` are further ones. A plan takes only those that it has a use for; a history takes every one.
    """

    def __init__(self, case: Case | None, extra: Sequence[Target] = (), *, is_history: bool = False) -> None:
        self.case, self.is_history = case, is_history
        self.names = Names(case) if case else None
        self.all = {name: Target(name, unit) for name, unit in (_BASIC_UNITS | WEATHER_UNITS).items()}
        self._owners, spellings = {"market"}, dict(_ALIASES)
        for varying in self.names.all if self.names else ():
            self.all[varying.name] = Target(varying.name, varying.info.unit, varying)
            self._owners.add(varying.item.name.casefold())
            spellings |= dict.fromkeys(varying.item.forms(varying.info)[1:], varying.name)
        self.all |= {target.name: target for target in extra if target.name not in self.all}
        self._loose: dict[str, set[Role]] = {}
        self._alike: dict[str, set[Role]] = {}
        for spelling, name in (spellings | {name: name for name in self.all}).items():
            self._loose.setdefault(_loosely(spelling), set()).add(name)
            if self.all[name].varying:
                self._alike.setdefault(normalise(spelling), set()).add(name)
        self.claimed_by = cache(self._claimed_by)

    def is_wanted(self, name: Role) -> bool:
        """Whether a column is taken for it unasked."""
        if name not in self.all or self.is_history:
            return name in self.all
        if name in WEATHER_UNITS:
            return self.case is not None and name in self.case.weather_in_use
        return True

    @property
    def settles_sales(self) -> bool:
        """Whether the plant has a use for volumes sold and imbalance prices."""
        return self.is_history or getattr(self.case and self.case.market, "imbalance_fee", None) is not None

    def named(self, name: str) -> Role | None:
        """Whatever the letter case and spacing, where only one fits."""
        fitting = {name} if name in self.all else self._loose.get(_loosely(name), set())
        return next(iter(fitting)) if len(fitting) == 1 else None

    def resembled_by(self, header: str) -> Role | None:
        """The case's value that the header names but for its dot, as `Gas price (EUR/MWh)` does."""
        fitting = self._alike.get(parse_header(header).name) or self._alike.get(normalise(header), set())
        return next(iter(fitting)) if len(fitting) == 1 else None

    def __getitem__(self, name: str) -> Target:
        found = self.named(name)
        if miss := self._miss(found or name):
            raise InputError(f"{miss.problem} {miss.remedy}")
        return self.all[found or name]

    def _claimed_by(self, header: str, unit: str = "") -> Role | NearMatch | None:
        """The value that a header such as `Gas.price (p/therm)` names. None if it is not meant as a name."""
        dotted = _DOTTED.fullmatch(header[:400])
        spellings = [header, f"{dotted[1]}.{dotted[2]}"] if dotted else [header]
        if "." in header:
            owner, _, rest = header.partition(".")
            spellings.append(f"{owner}.{parse_header(rest).name}")
        else:
            spellings.append(parse_header(header).name)
        if found := next(filter(None, map(self.named, spellings)), None):
            return self._miss(found) or found
        if dotted is None or self.names is None or names_power_market(dotted[1]):
            return None
        key = normalise(dotted[2])
        is_key = any(likeness(key, normalise(known)) >= 0.8 for known in _KEYS.split())
        return self._miss(spellings[1]) if is_key or dotted[1].casefold() in self._owners else None

    def _miss(self, name: str) -> NearMatch | None:
        if name in self.all and self.all[name].varying is None:
            return None
        if self.names is None:
            return NearMatch(
                name, f"{name!r} is not a value that can vary.", f"Use {', '.join(ROLES)}.", None
            )
        fault = self.names.fault(name)
        if fault is None:
            return None
        owner, _, key = name.rpartition(".")
        if name in self.names:
            return NearMatch(name, *fault, None)
        own = [known for known in self.all if known.casefold().startswith(f"{owner.casefold()}.")]
        nearest = self.names.meant_by(name)
        if own:
            keys = ", ".join(known.rpartition(".")[2] for known in own)
            return NearMatch(
                name, f"{owner[:100]!r} has no {key[:60]!r} that can vary.", f"Use {keys}.", nearest
            )
        problem = (
            f"The case has nothing named {owner[:100]!r} whose {key[:60]} can vary." if owner else fault[0]
        )
        remedy = f"The nearest is {nearest!r}." if nearest else "Add it to the case, or correct the name."
        return NearMatch(name, problem, remedy, nearest)


def after_name(header: str, name: Role) -> str:
    """What follows the name in a header such as `Engine 500 kW.max_mw (kW)`: only that can give a unit."""
    owner, dot, key = name.rpartition(".")
    named = dot and re.fullmatch(rf"(?i)(.*)\. ?{key.replace('_', '[_ ]?')}(.*)", header)
    return f"value{named[2]}" if named and normalise(named[1]) == normalise(owner) else header


def _loosely(name: str) -> str:
    owner, dot, key = name.rpartition(".")
    return "".join(owner.casefold().split()) + dot + normalise(key)
