"""A plan as text in its case. Only its decisions are taken on trust: the rest is worked out again."""

import base64
import hashlib
import json
import math
import zlib
from dataclasses import is_dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.fields import stated
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.planning.plan import Plan, plan_of
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay
from chped_gui.plant.varying import name_of, varying_fields

_VERSION = 1
_LABELS = {"name", "currency", "notes", "whole_plant", "timetable", "plan", "timezone", "heat_tariff"}
"""The fields of the case itself that no plan depends on."""
_AS_FOUND = ("status", "approach", "ended", "seconds")
_MOST_VALUES = 100_000_000
_AGAIN = "Plan again."


class Restored(NamedTuple):
    """`is_current` says that the plan was made for these very inputs. If not, `note` says what happened."""

    plan: Plan | None
    note: str = ""
    is_current: bool = False


def keep_plan(case: Case, plan: Plan) -> Case:
    """The case with the plan's timetable and, if one was found, the plan, ready for `save_case`.

    >>> case = load_case("engine-town")
    >>> save_case(keep_plan(case, schedule(case)), "monday.json")
    """
    return replace(case, timetable=plan.problem.timetable, plan=plan_text(plan))


def plan_text(plan: Plan) -> str:
    if plan.ledger is None:
        return ""
    decisions = {key: values for key, values in plan.ledger.decisions.items() if np.any(values)}
    table = np.array([*decisions.values(), *plan.prices.values()], "<f8")
    data = {
        "version": _VERSION,
        "periods": _span(plan.problem.timetable),
        "inputs": _fingerprint(plan.problem),
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        **{key: getattr(plan, key) for key in _AS_FOUND},
        "notes": list(plan.notes),
        **({"warnings": list(plan.warnings)} if plan.warnings else {}),
        "decisions": [[*owner, name] for owner, name in decisions],
        "prices": list(plan.prices),
        "values": base64.b64encode(zlib.compress(table.tobytes(), 1)).decode(),
    }
    return json.dumps(data | {"seal": _seal(data)})


def restore_plan(case: Case) -> Restored:
    """The plan that the case keeps, costed and checked again. It raises nothing."""
    if not case.plan:
        return Restored(None)
    if case.timetable is None:
        return Restored(None, "The saved plan was left out, since the case has no timetable.")
    try:
        problem = Problem.of(require_valid(case), case.timetable)
    except InputError:
        return Restored(None, "The saved plan cannot be checked until the case is corrected.")
    try:
        return _restored(problem, json.loads(case.plan))
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, zlib.error):
        return Restored(None, f"The saved plan is damaged, and was left out. {_AGAIN}")


def _restored(problem: Problem, data: dict[str, Any]) -> Restored:
    if data["version"] > _VERSION:
        return Restored(None, f"The plan was saved by a newer version, and was left out. {_AGAIN}")
    if data["seal"] != _seal(data):
        raise ValueError("altered")
    if data["periods"] != _span(problem.timetable):
        return Restored(None, f"The saved plan is for other periods than the timetable. {_AGAIN}")
    keys = [(Owner(section, name), quantity) for section, name, quantity in data["decisions"]]
    table = _unpacked(data["values"], len(keys) + len(data["prices"]), len(problem))
    decisions = dict(zip(keys, table, strict=False))
    ledger = replay(problem, decisions)
    if not ledger.feasible:
        return Restored(
            None, f"The saved plan no longer holds: it breaks {_broken(problem, ledger)}. {_AGAIN}"
        )
    is_as_costly = math.isclose(ledger.cost, data["cost"], abs_tol=1e-9 * ledger.turnover)
    if data["inputs"] != _fingerprint(problem) or not is_as_costly:
        note = (
            "The inputs have changed since the saved plan was made. It still holds, but may not be the best."
        )
        return Restored(plan_of(problem, decisions), f"{note} {_AGAIN}")
    prices = dict(zip(data["prices"], table[len(keys) :], strict=True))
    plan = plan_of(problem, decisions, data["lower_bound"], prices)
    found = {key: data[key] for key in _AS_FOUND}
    plan = replace(plan, notes=tuple(data["notes"]), **found)
    return Restored(plan.with_warnings((*data.get("warnings", ()), *plan.warnings)), is_current=True)


def _unpacked(text: str, rows: int, count: int) -> Floats:
    if rows * count > _MOST_VALUES:
        raise ValueError("too large")
    packed = zlib.decompressobj().decompress(base64.b64decode(text), 8 * rows * count + 1)
    return np.frombuffer(packed, "<f8").astype(np.float64).reshape(rows, count)


def _broken(problem: Problem, ledger: Ledger) -> str:
    assert ledger.worst is not None
    return f"{ledger.worst.rule} at {time_label(problem.timetable.times[int(ledger.worst.amounts.argmax())])}"


def _span(timetable: Timetable) -> str:
    return f"{len(timetable)} from {time_label(timetable.times[0])} to {time_label(timetable.times[-1])}"


def _seal(data: dict[str, Any]) -> str:
    """A bound cannot be checked by replaying, so a slip in any digit must show here."""
    content = {key: _plain(value) for key, value in data.items() if key != "seal"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def fingerprint(case: Case, timetable: Timetable) -> str:
    """It changes with whatever could change the plan, and not with labels or with saving."""
    return _fingerprint(Problem.of(case, timetable))


def _fingerprint(problem: Problem) -> str:
    timetable = problem.timetable
    digest = hashlib.sha256(timetable.clock.astype("<i8").tobytes() + _bytes(timetable.lengths))
    for item, inputs in problem.parts:
        fixed = [
            (info.key, _plain(value))
            for info, value in stated(item.record)
            if (not info.varies or info.by_period_since > 2)
            and not (item.section == "case" and (info.key in _LABELS or info.kind in ("record", "records")))
        ]
        digest.update(json.dumps([item.section, fixed]).encode())
        for info in varying_fields(item.record):
            values = inputs[info.key]
            if info.by_period_since > 2 and name_of(item, info) not in problem.values:
                continue  # As before it could vary, so that a plan saved then is still current.
            is_constant = not values.strides[0] or (values == values[0]).all()
            digest.update(_bytes(values[:1] if is_constant else values))
    return digest.hexdigest()


def _bytes(values: Floats) -> bytes:
    return np.nan_to_num(values + 0.0, nan=np.inf).astype("<f8").tobytes()


def _plain(value: Any) -> Any:
    """The same for 5 and 5.0, as a file does not tell them apart."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if is_dataclass(value):
        return [(info.key, _plain(inner)) for info, inner in stated(value)]
    return float(value) + 0.0
