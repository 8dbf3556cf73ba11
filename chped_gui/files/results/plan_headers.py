"""Which quantity or value of a case each header of an exported or measured table stands for."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chped_gui.files.results.plan_columns import PlanColumn, quantity_columns, value_column
from chped_gui.files.series.choices import Role
from chped_gui.files.series.columns.targets import FLAG, NearMatch, Target, Targets, after_name
from chped_gui.files.series.columns.weather import WEATHER_UNITS
from chped_gui.files.tables.headers import normalise, parse_header
from chped_gui.formulation.accounts import Owner
from chped_gui.operations.measured import MARKET
from chped_gui.operations.set_points import OUTPUTS, switched
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay
from chped_gui.plant.varying import Names

_WORDS = {
    "power": ("p", "el", "pel", "electricity", "electricpower", "poweroutput"),
    "heat": ("h", "q", "th", "qth", "pth", "heatoutput", "thermalpower"),
    "on": ("status", "running"),
    "level": ("content",),
    "flow": ("sent",),
}
_TRADES = {
    **dict.fromkeys(("bought", "import", "imported", "gridimport", "purchase", "powerbought"), 1),
    **dict.fromkeys(("sold", "export", "exported", "gridexport", "sale", "powersold"), -1),
}
_BOUNDARY = re.compile(r"(?<=[^\W_])(?![^\W_])|(?<=[)\]])")
_DERIVED = re.compile(r"hours|lengthh?|cost.*|co2t?|(loss|reserveheld)(mw)?|.*marginal.*|.+heatprice.*")
_LONGEST = 400


class Meaning(NamedTuple):
    """`key` names a value that varies, or a quantity of the ledger. `stated` is the header's unit."""

    key: str | tuple[Owner, str]
    unit: str
    stated: str = ""
    sign: int = 1
    choices: tuple[str, ...] = ()
    is_flag: bool = False


class Headers(Targets):
    """A case's values, and the quantities of its plans under their headers in an export."""

    names: Names

    def __init__(self, case: Case, extra: Sequence[Target] = ()) -> None:
        problem = Problem.of_any_hour(case)
        ledger = replay(problem, {})
        self._switched = switched(problem, ledger)
        self._columns = {c.quantity: c for c in quantity_columns(problem, ledger) if c.quantity}
        measured = (
            Target(column.header, FLAG if key == "on" else column.unit, choices=column.choices)
            for (_, key), column in self._columns.items()
        )
        super().__init__(case, [*measured, *extra], is_history=True)
        self._values = {
            v.name: Meaning(v.name, v.info.unit, is_flag=v.info.kind == "flag") for v in self.names.all
        }
        self._exact = {
            **{
                value_column(v, case.currency, ledger.hours).title: self._values[v.name]
                for v in self.names.all
            },
            **self._values,
            **{
                text: self._meaning(column)
                for column in self._columns.values()
                for text in (column.header, column.title)
            },
        }
        self._columns_of: dict[str, dict[Owner, list[PlanColumn]]] = {}
        for (owner, _), column in self._columns.items():
            self._columns_of.setdefault(normalise(owner.name), {}).setdefault(owner, []).append(column)

    def _claimed_by(self, header: str, unit: str = "") -> Role | NearMatch | None:
        """Also a quantity, as in `Tank (MWh)`. What flows only one way is not the net flow, and is left."""
        claim = super()._claimed_by(header)
        meaning = None if isinstance(claim, str) else self.meaning_of(header, unit)
        if meaning is None or isinstance(meaning.key, str) or meaning.sign < 0:
            return claim
        is_one_way = meaning.key == (MARKET, "bought") and header not in self._exact
        return claim if is_one_way else self._columns[meaning.key].header

    @staticmethod
    def _meaning(column: PlanColumn, stated: str = "", sign: int = 1) -> Meaning:
        assert column.quantity is not None
        return Meaning(column.quantity, column.unit, stated, sign, column.choices, column.quantity[1] == "on")

    def is_derived(self, header: str) -> bool:
        """Whether an export has it only for the reader's sake."""
        return header not in self._exact and bool(_DERIVED.fullmatch(normalise(header)))

    def meaning_of(self, header: str, unit: str = "") -> Meaning | None:
        """`unit` is one that stands apart from the header."""
        if exact := self._exact.get(header):
            own = parse_header(header).unit
            return exact if not unit or unit == own else exact._replace(stated=unit)
        header, whole = header[:_LONGEST], parse_header(header)
        claim = super()._claimed_by(header)
        name = claim if isinstance(claim, str) else self.resembled_by(header)
        if name in self._values and name not in WEATHER_UNITS:
            return self._values[name]._replace(stated=parse_header(after_name(header, name)).unit or unit)
        if whole.name in _TRADES:
            return Meaning((MARKET, "bought"), "MW", whole.unit or unit, _TRADES[whole.name])
        for end in sorted({0, *(match.start() for match in _BOUNDARY.finditer(header))}, reverse=True):
            rest = parse_header(f"x {header[end:]}")
            found = [
                meaning
                for owner, columns in self._columns_of.get(normalise(header[:end]), {}).items()
                for meaning in self._of_owner(owner, columns, rest.name[1:], rest.unit or unit)
            ]
            if len(found) == 1:
                return found[0]
        return None

    def _of_owner(self, owner: Owner, columns: list[PlanColumn], word: str, unit: str) -> Iterator[Meaning]:
        if not word and owner.name:
            word = self._implied(owner, unit)
        for column in columns:
            assert column.quantity is not None
            name = column.quantity[1]
            written = (
                parse_header(text.removeprefix(owner.name)).name for text in (column.header, column.label)
            )
            if word in (name, *written, *_WORDS.get(name, ())):
                yield self._meaning(column, unit)
            elif name == "flow" and word == "discharging":
                yield self._meaning(column, unit, -1)

    def _implied(self, owner: Owner, unit: str) -> str:
        """A bare name stands for the output, or for a store's level if it is in MWh."""
        unit = unit.casefold()
        if owner not in self._switched:
            return "level" if unit.endswith("wh") else ""
        if re.search(r"wh?[ _]?(th|t)$", unit):
            return "heat"
        return (
            "power" if re.search(r"wh?[ _]?(el|e)$", unit) else OUTPUTS[self._switched[owner].record.kind][0]
        )
