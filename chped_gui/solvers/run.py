"""One solve: the stages that a method consists of, and the checked result."""

import math
from dataclasses import replace
from typing import Literal

from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.solvers.control import Control
from chped_gui.solvers.dispatch import Dispatch, Setting, evaluate_hour
from chped_gui.solvers.exact.search import BranchAndBound
from chped_gui.solvers.hde.search import Evolution, interactive_budget
from chped_gui.solvers.hour import Hour, Link, Machine
from chped_gui.solvers.interface import PROVING_METHODS, HdeSettings, Progress, Result, Trace
from chped_gui.solvers.nearest import with_slack
from chped_gui.solvers.plant import HEAT, MONEY_KEYS, Floats, Plant, outputs_of, pack, parts_by_unit, repeats
from chped_gui.solvers.prices import marginal_prices
from chped_gui.solvers.reasons import explain_infeasible, out_of_range
from chped_gui.solvers.repair import repair
from chped_gui.solvers.resources import offers_of

SMALLEST_GAP = 1e-11
"""Rounding keeps a bound about this far from the cost, so a smaller gap is taken as this one."""
_ROUNDING_MW = (-0.9 * FEASIBLE_MW, 0.9 * FEASIBLE_MW)
_SEARCH_SHARE_OF_TIME = 0.3
_PROOF_REPORT_S = 0.05
_PROJECTION_STEPS = 10
_PROJECTION_LIMIT = 1000
_UNKNOWN = {
    "finished": "No feasible dispatch was found, but one may exist. Try the exact method or another demand.",
    "stopped": "The run was stopped before it found a feasible dispatch.",
    "time limit": "The time limit ended the run before it found a feasible dispatch. Allow more time.",
    "memory limit": "The search reached its memory limit before it found a feasible dispatch.",
}


class SolverRun:
    def __init__(
        self, hour: Hour, method: str, seed: int, gap: float, settings: HdeSettings, control: Control
    ) -> None:
        self._hour, self._method, self._seed = hour, method, seed
        self._gap, self._settings, self._control = max(gap, SMALLEST_GAP), settings, control
        self._offers = offers_of(hour)
        self._plant = pack(hour.case, self._offers)
        # What rounding in the balances is worth. It matters only where next to no money changes hands.
        self._negligible = 1e-9 + 1e-12 * sum(map(abs, hour.demands.values()))
        self._evolution: Evolution | None = None
        self._search: BranchAndBound | None = None
        self._infeasible = False

    def result(self) -> Result:
        reason = out_of_range(self._hour, self._offers)
        point = None
        if reason is None:
            point = self._find()
        if self._infeasible:
            # A demand such as 33.333333 MW can be out of reach and yet be met within the tolerance.
            eased = with_slack(self._offers, _ROUNDING_MW, _ROUNDING_MW)
            self._plant, self._infeasible = pack(self._hour.case, eased), False
            point = self._find()
        if self._infeasible:
            reason = explain_infeasible(self._hour, self._offers, self._control.should_stop)
        parts = [part for part in (self._evolution, self._search) if part]
        result = Result(
            status="infeasible" if reason else "unknown",
            method=self._method,
            seed=self._seed,
            reason=reason or _UNKNOWN[self._control.ended],
            ended=self._control.ended,
            lower_bound=None if reason else self._bound,
            evaluations=sum(part.evaluations for part in parts),
            nodes=self._search.nodes if self._search else 0,
            trace=self._trace,
            currency=self._hour.case.currency,
        )
        if point is not None:
            result = self._with_answer(result, point)
        return replace(result, seconds=self._control.seconds)

    def _find(self) -> Floats | None:
        if self._method in PROVING_METHODS:
            return self._prove()
        return self._evolve_and_repair()

    def _with_answer(self, result: Result, point: Floats) -> Result:
        evaluation = evaluate_hour(self._hour, self._dispatch(point))
        if not evaluation.feasible:
            return result
        cost, bound = evaluation.cost, result.lower_bound
        if bound is not None and cost - bound <= self._negligible * self._plant.money:
            bound = cost
        result = replace(result, status="feasible", reason=None, evaluation=evaluation, lower_bound=bound)
        if not ((proof := result.proof) and proof.is_within(self._gap)):
            return result
        places = self._plant.units["index"][~repeats(self._plant, point)].tolist()
        offers = {place: self._offers[place] for place in places if place < len(self._offers)}
        power, heat = marginal_prices(self._hour.case, offers, evaluation, self._plant.money)
        return replace(result, status="optimal", power_price=power, heat_price=heat)

    def _prove(self) -> Floats | None:
        control = self._control
        search = self._search = BranchAndBound(self._plant, self._gap, self._negligible)
        control.drive(search.steps(nodes=1))
        if not search.is_infeasible:
            self._report("bound", 1.0, search.point)
        if self._method == "auto" and not (search.is_infeasible or self._evolution or control.must_end()):
            budget = interactive_budget(self._plant, self._settings)
            evolution = self._evolve(budget, _SEARCH_SHARE_OF_TIME * control.time_limit_s)
            if evolution.feasible_point is not None:
                search.offer(evolution.feasible_point, evolution.cost)
        reported = -math.inf
        for _ in () if control.must_end() else search.steps():
            if control.seconds - reported > _PROOF_REPORT_S:
                reported = control.seconds
                self._report("proof", reported / control.time_limit_s, search.point)
            if control.must_end():
                break
        if search.out_of_memory:
            control.ended = "memory limit"
        self._infeasible = search.is_infeasible
        if search.point is not None and not control.must_end():
            control.drive(search.polish())
        return search.point

    def _evolve(self, settings: HdeSettings, seconds: float = math.inf) -> Evolution:
        evolution = Evolution(self._plant, settings, self._seed, migrate=self._method != "de-mu")
        self._evolution = evolution
        reported = -math.inf
        for _ in evolution.steps():
            fraction = evolution.generation / evolution.total_generations
            if fraction - reported >= 0.004 or fraction == 1:
                reported = fraction
                self._report("search", fraction, evolution.point)
            if self._control.must_end() or self._control.seconds > seconds:
                evolution.keep_if_better()
                break
        return evolution

    def _evolve_and_repair(self) -> Floats | None:
        evolution = self._evolution or self._evolve(self._settings)
        if evolution.feasible_point is not None:
            return evolution.feasible_point
        # Moving one unit at a time can fail, as with back-pressure lines: take the nearest feasible point.
        wanted = outputs_of(evolution.plant, evolution.point, len(self._offers) + 2)  # Slack aims for 0.
        projection = BranchAndBound(_distance_from(self._plant, wanted), 1e-6, 1e-6)
        for step, _ in enumerate(projection.steps(), 1):
            has_tried = step >= _PROJECTION_STEPS
            if has_tried and (
                projection.point is not None or self._control.must_end() or step > _PROJECTION_LIMIT
            ):
                break
        self._infeasible = projection.is_infeasible
        if projection.point is not None and math.isfinite(repair(self._plant, projection.point)):
            return projection.point
        return None

    def _dispatch(self, point: Floats) -> Dispatch:
        """On, off and modes are left to the check, which like the kernels takes the cheapest that fits."""
        count = len(self._hour.case.units)
        power, heat = outputs_of(self._plant, point, len(self._offers)).T.tolist()
        settings = []
        rest: list[Machine | Link] = [*self._hour.machines[count:], *self._hour.links]
        for member, p, h in zip(rest, power[count:], heat[count:], strict=True):
            flow = h if isinstance(member, Machine) else member.shown[0] * p + member.shown[1] * h
            settings.append(Setting(member.section, member.name, flow=flow))
        return Dispatch(tuple(power[:count]), tuple(heat[:count]), tuple(settings))

    @property
    def _bound(self) -> float | None:
        bound = self._search.bound if self._search else math.inf
        return bound * self._plant.money if math.isfinite(bound) else None

    @property
    def _trace(self) -> Trace:
        return self._evolution.trace if self._evolution else Trace()

    def _report(
        self, phase: Literal["bound", "search", "proof"], fraction: float, point: Floats | None
    ) -> None:
        best = min(part.cost for part in (self._evolution, self._search) if part)
        self._control.report(
            lambda: Progress(
                phase=phase,
                fraction=min(fraction, 1.0),
                trace=self._trace,
                total_generations=self._evolution.total_generations if self._evolution else 0,
                point=None if point is None else self._dispatch(point),
                best_cost=best * self._plant.money if math.isfinite(best) else None,
                lower_bound=self._bound,
            )
        )


def _distance_from(plant: Plant, outputs: Floats) -> Plant:
    """The same plant, costing the squared distance from these outputs of its offers."""
    owners, own = parts_by_unit(plant)
    units, parts, point = plant.units.copy(), plant.parts[own], outputs[plant.units["index"]]
    counts = units["end"] - units["first"]
    units["end"] = counts.cumsum()
    units["first"] = units["end"] - counts
    units["twin"] = units["follows"] = units["fixed_cost"] = 0
    for key in MONEY_KEYS:
        parts[key] = key in ("c", "d")
    parts["b"], parts["r"] = -2 * point[owners].T
    is_boiler = units["kind"][owners] == HEAT
    parts["b"][is_boiler] = parts["r"][is_boiler]
    return plant._replace(units=units, parts=parts, fixed_cost=float((point**2).sum()))
