"""A linear plant's whole model in free MPS, for any other solver. Its optimum is the plan's cost."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from chped_gui.files.atomic import write_bytes
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.model.errors import InputError
from chped_gui.planning.presolve import presolved
from chped_gui.plant.problem import Problem


def write_mps(path: str | Path, problem: Problem) -> None:
    """Columns and rows are named like `Tank.level_3`, with the period counted from 1."""
    model = presolved(problem)
    if model.nonlinear:
        owner = model.variables[model.nonlinear[0].value].owner
        raise InputError(
            f"Cannot write {path}: MPS holds only a linear plant, and {owner.name or owner.section} has a "
            "curve. State its cost and fuel without squares or valve points, or as load points."
        )
    write_bytes(path, "\n".join(_lines(model)).encode() + b"\n")


def _stems(labels: list[tuple[Owner, str]]) -> list[str]:
    """In plain ASCII without spaces, and each different from the others."""
    stems: dict[str, None] = {}
    for owner, name in labels:
        text = unicodedata.normalize("NFKD", f"{owner.name[:60] or owner.section}.{name[:60]}")
        stem = re.sub(r"[^A-Za-z0-9.]+", "_", text.encode("ascii", "ignore").decode())
        stem = stem if stem[0].isalpha() else f"x{stem}"
        stems[f"{stem}#{len(stems)}" if stem in stems else stem] = None
    return list(stems)


def _row_names(model: LinearModel) -> list[str]:
    names = [f"row{k + 1}" for k in range(model.program.row_lower.size)]
    groups = [(c.owner, c.name, c.rows, c.periods) for c in model.constraints]
    groups += [
        (Owner("", key), "balance", rows, np.arange(rows.size)) for key, rows in model.balances.items()
    ]
    for stem, (_, _, rows, periods) in zip(_stems([group[:2] for group in groups]), groups, strict=True):
        if np.unique(periods).size == rows.size:
            for row, period in zip(rows.tolist(), periods.tolist(), strict=True):
                names[row] = f"{stem}_{period + 1}"
    return names


def _lines(model: LinearModel) -> Iterator[str]:
    program, rows = model.program, _row_names(model)
    stems = _stems([(variable.owner, variable.name) for variable in model.variables])
    columns = [f"{stem}_{t + 1}" for t in range(len(model)) for stem in stems]
    limits = list(zip(rows, program.row_lower.tolist(), program.row_upper.tolist(), strict=True))
    is_bounded = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    limits = [limit for limit, bounded in zip(limits, is_bounded, strict=True) if bounded]
    yield from ("NAME CHPED FREE", "ROWS", " N cost")
    yield from (
        f" {'E' if low == high else 'L' if low == -np.inf else 'G'} {row}" for row, low, high in limits
    )

    yield "COLUMNS"
    entries = np.flatnonzero((program.values != 0) & is_bounded[program.rows])
    entries = entries[np.argsort(program.columns[entries], kind="stable")]
    edges = np.searchsorted(program.columns[entries], np.arange(len(columns) + 1)).tolist()
    terms = list(zip(program.rows[entries].tolist(), program.values[entries].tolist(), strict=True))
    for k, (column, cost) in enumerate(zip(columns, (program.cost * model.money).tolist(), strict=True)):
        if program.integer[k]:
            yield " MARKER 'MARKER' 'INTORG'"
        yield f" {column} cost {cost!r}"
        yield from (f" {column} {rows[row]} {value!r}" for row, value in terms[edges[k] : edges[k + 1]])
        if program.integer[k]:
            yield " MARKER 'MARKER' 'INTEND'"

    yield "RHS"
    yield from (f" RHS {row} {high if low == -np.inf else low!r}" for row, low, high in limits)
    yield "RANGES"
    yield from (f" RANGE {row} {high - low!r}" for row, low, high in limits if 0 < high - low < np.inf)
    yield "BOUNDS"
    for column, low, high in zip(columns, program.lower.tolist(), program.upper.tolist(), strict=True):
        if low == high:
            yield f" FX BOUND {column} {low!r}"
        else:
            yield f" MI BOUND {column}" if low == -np.inf else f" LO BOUND {column} {low!r}"
            yield f" PL BOUND {column}" if high == np.inf else f" UP BOUND {column} {high!r}"
    yield "ENDATA"
