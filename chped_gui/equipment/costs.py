"""The coefficients in which each kind of unit states its cost and its fuel use."""

from dataclasses import dataclass

from chped_gui.model.fields import number
from chped_gui.model.freezing import Freezing
from chped_gui.model.polynomial import Polynomial


@dataclass(frozen=True, kw_only=True)
class PowerCost(Freezing):
    """A power unit's cost an hour, besides fuel: a + b·P + c·P² + cubic·P³ + |e·sin(f·(p_min − P))|"""

    a: float = number("a", "¤/h", "Fixed cost while running.", 0.0)
    b: float = number("b", "¤/MWh", "Cost per MWh of power.", 0.0, basic=True)
    c: float = number("c", "¤/MW²h", "Coefficient of P².", 0.0)
    cubic: float = number("cubic", "¤/MW³h", "Coefficient of P³.", 0.0)
    e: float = number("e", "¤/h", "Height of the valve-point ripple.", 0.0)
    f: float = number("f", "rad/MW", "Frequency of the valve-point ripple.", 0.0)

    def polynomial(self) -> Polynomial:
        return Polynomial(**vars(self))


@dataclass(frozen=True, kw_only=True)
class ChpCost(Freezing):
    """A CHP unit's cost an hour, besides fuel: a + b·P + c·P² + r·H + d·H² + w·P·H"""

    a: float = number("a", "¤/h", "Fixed cost while running.", 0.0)
    b: float = number("b", "¤/MWh", "Cost per MWh of power.", 0.0, basic=True)
    c: float = number("c", "¤/MW²h", "Coefficient of P².", 0.0)
    r: float = number("r", "¤/MWh", "Cost per MWh of heat.", 0.0)
    d: float = number("d", "¤/MW²h", "Coefficient of H².", 0.0)
    w: float = number("w", "¤/MW²h", "Coefficient of P·H.", 0.0)

    def polynomial(self) -> Polynomial:
        return Polynomial(**vars(self))


@dataclass(frozen=True, kw_only=True)
class HeatCost(Freezing):
    """A boiler's or heat pump's cost an hour, besides fuel and power: a + b·H + c·H²"""

    a: float = number("a", "¤/h", "Fixed cost while running.", 0.0)
    b: float = number("b", "¤/MWh", "Cost per MWh of heat.", 0.0, basic=True)
    c: float = number("c", "¤/MW²h", "Coefficient of H².", 0.0)

    def polynomial(self) -> Polynomial:
        return Polynomial(a=self.a, r=self.b, d=self.c)


@dataclass(frozen=True, kw_only=True)
class PowerFuelUse(Freezing):
    """A power unit's fuel in MW: a + b·P + c·P² + cubic·P³"""

    a: float = number("a", "MW", "Fuel at no load.", 0.0)
    b: float = number("b", "", "Fuel per MW of power.", 0.0)
    c: float = number("c", "1/MW", "Coefficient of P².", 0.0)
    cubic: float = number("cubic", "1/MW²", "Coefficient of P³.", 0.0)

    def polynomial(self) -> Polynomial:
        return Polynomial(**vars(self))


@dataclass(frozen=True, kw_only=True)
class ChpFuelUse(Freezing):
    """A CHP unit's fuel in MW: a + b·P + c·P² + r·H + d·H² + w·P·H"""

    a: float = number("a", "MW", "Fuel at no load.", 0.0)
    b: float = number("b", "", "Fuel per MW of power.", 0.0)
    c: float = number("c", "1/MW", "Coefficient of P².", 0.0)
    r: float = number("r", "", "Fuel per MWth of heat.", 0.0)
    d: float = number("d", "1/MW", "Coefficient of H².", 0.0)
    w: float = number("w", "1/MW", "Coefficient of P·H.", 0.0)

    def polynomial(self) -> Polynomial:
        return Polynomial(**vars(self))


@dataclass(frozen=True, kw_only=True)
class HeatFuelUse(Freezing):
    """A boiler's fuel in MW: a + b·H + c·H²"""

    a: float = number("a", "MW", "Fuel at no load.", 0.0)
    b: float = number("b", "", "Fuel per MWth of heat.", 0.0)
    c: float = number("c", "1/MW", "Coefficient of H².", 0.0)

    def polynomial(self) -> Polynomial:
        return Polynomial(a=self.a, r=self.b, d=self.c)
