"""Short ways to write small cases."""

from dataclasses import replace

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case


def generator(low, high, zones=(), **cost):
    return PowerUnit(name="G", cost=PowerCost(**cost), p_min=low, p_max=high, zones=tuple(zones))


def boiler(low, high, **cost):
    return HeatUnit(name="B", cost=HeatCost(**cost), h_min=low, h_max=high)


def chp(corners, **cost):
    return ChpUnit(name="C", cost=ChpCost(**cost), region=tuple(Corner(*corner) for corner in corners))


def plant(power, heat, *units, **keys):
    """Units are named G1, C2, B3… by kind and place."""
    named = tuple(replace(unit, name=f"{unit.name}{k}") for k, unit in enumerate(units, 1))
    return Case(demand=Demand(power=power, heat=heat), units=named, **keys)


def at(case, power, heat):
    return replace(case, demand=Demand(power=power, heat=heat))
