"""Fits a unit's cost curve to measured points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.units import COST_TYPES
from chped_gui.model.errors import MAX_MAGNITUDE, InputError

_DISTINCT = 1e-7
"""A term is fitted only if it differs by this share from what the earlier terms can express."""


@dataclass(frozen=True)
class Fit:
    """`fitted` is the curve's cost at each measured point; the errors are per hour, like the costs."""

    cost: PowerCost | ChpCost | HeatCost
    fitted: tuple[float, ...]
    rms_error: float
    max_error: float
    note: str


def fit_cost(kind: str, power: Sequence[float], heat: Sequence[float], cost: Sequence[float]) -> Fit:
    """A least-squares quadratic. Terms that the points cannot tell apart are left at 0, and named."""
    if not len(power) == len(heat) == len(cost):
        raise InputError("Each measured point needs its output and its cost. Fill in the missing values.")
    p, h, y = data = np.array([power, heat, cost], dtype=np.float64)
    if not (np.abs(data) <= MAX_MAGNITUDE).all():
        raise InputError("A measured point holds a value that is not a usable number. Correct or remove it.")
    x = h if kind == "heat" else p
    terms = {"a": np.ones_like(y), "b": x, "c": x * x}
    if kind == "chp":
        terms = {"a": np.ones_like(y), "b": p, "r": h, "c": p * p, "d": h * h, "w": p * h}
    lengths = {key: float(np.linalg.norm(column)) or 1.0 for key, column in terms.items()}
    kept: list[str] = []
    for key in terms if len(y) else ():
        matrix = np.column_stack([terms[name] / lengths[name] for name in (*kept, key)])
        if np.linalg.matrix_rank(matrix, tol=_DISTINCT) > len(kept):
            kept.append(key)
    if len(kept) < 2:
        raise InputError("A curve needs measurements at two or more different outputs. Add more rows.")
    matrix = np.column_stack([terms[key] / lengths[key] for key in kept])
    solution = np.linalg.lstsq(matrix, y)[0]
    coefficients = {key: float(value / lengths[key]) for key, value in zip(kept, solution, strict=True)}
    fitted = matrix @ solution
    notes = []
    if missing := [key for key in terms if key not in kept]:
        notes.append(f"These points do not determine {', '.join(missing)}, so the fit leaves that at 0.")
    if len(y) == len(kept):
        notes.append("There are only as many points as coefficients, so the error says nothing. Add more.")
    return Fit(
        cost=COST_TYPES[kind](**coefficients),
        fitted=tuple(fitted.tolist()),
        rms_error=float(np.sqrt(np.mean((fitted - y) ** 2))),
        max_error=float(np.abs(fitted - y).max()),
        note=" ".join(notes),
    )
