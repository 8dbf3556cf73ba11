"""Why there is no plan: the first period that fails, what is missed, by how much, and the limit behind it."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.formulation.ledger import Decisions
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import ProgramBuilder
from chped_gui.formulation.structure import Constraint, MissedBy, Variable
from chped_gui.model.timetable import time_label
from chped_gui.planning.first_failure import Failure, failures
from chped_gui.planning.methods.relaxation import Relaxation
from chped_gui.planning.progress import DIAGNOSING, JobProgress, Report
from chped_gui.planning.relaxed_limits import RelaxedLimit, eased, easings_of
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay

_CURVE_ROUNDS = 12
_MOST_TRIED_ALONE = 12
_MOST_NAMED = 3
_MOST_LISTED = 6
_CAUSES_LIMIT_S = 20.0
_NOTICEABLE = 1e-3
"""As a share of the whole miss."""


@dataclass(frozen=True)
class _Miss:
    """The least by which the `elastic` constraints are missed. A shortfall is above 0, a surplus below."""

    first: int
    elastic: list[Variable]
    total: float
    amounts: dict[Constraint, float]
    decisions: Decisions


def explain(problem: Problem, passed: int, deadline: float, report: Report) -> None:
    """Ever fuller reasons for a problem that is proved to have no plan, though `passed` periods do."""
    reason = "No plan meets every limit. The search for the first period that fails was cut short."
    report(JobProgress(text=DIAGNOSING, infeasible=True, reason=reason))
    for failure in failures(problem, passed, deadline):
        _explain(failure, 0, deadline, report)


def explain_failure(failure: Problem, periods_before: int, deadline: float, report: Report) -> None:
    """`failure` has no plan, but would have one without its last period or what is due at its end."""
    _explain(Failure(failure), periods_before, deadline, report)


def _explain(found: Failure, periods_before: int, deadline: float, report: Report) -> None:
    failure = found.problem
    number = periods_before + len(failure)
    place = f"At {time_label(failure.timetable.times[-1])} (period {number:,})"

    def say(*sentences: str) -> None:
        reason = " ".join(filter(None, (place, *sentences)))
        report(JobProgress(text=DIAGNOSING, infeasible=True, reason=reason, first_short=number - 1))

    say("the demand cannot be met within every limit.")
    if obstacle := next(filter(None, (item.record.obstacle(p) for item, p in failure.parts)), None):
        say(obstacle)
        return
    if not (misses := _misses(failure, found.first, deadline)):
        return
    what = ", or else ".join(_wording(miss, len(failure) - 1) for miss in misses[:2]) + "."
    circumstances = " ".join(_circumstances(failure, misses[0]))
    say(what, circumstances)
    say(what, _causes(failure, misses[0], min(deadline, time.monotonic() + _CAUSES_LIMIT_S)), circumstances)


def _due_last(model: LinearModel) -> dict[Variable, Constraint]:
    return {
        Variable(constraint.owner, constraint.name): constraint
        for constraint in model.constraints
        if constraint.wording and constraint.periods[-1] == len(model) - 1
    }


def _misses(failure: Problem, first: int, deadline: float) -> list[_Miss]:
    """The constraints that would each do by being missed alone, else those that must be missed together."""
    every = list(_due_last(failure.model()))
    rules = [key for key in every if key.owner.section != "networks"]
    # A quota or a final level says more than the balance that could be missed in its place.
    balances = [] if failure.is_whole and rules else [key for key in every if key not in rules]
    alone = [[key] for key in (*rules, *balances)][:_MOST_TRIED_ALONE]
    for options in (alone, ([rules] if len(rules) > 1 else []), [every]):
        misses = (_least_miss(failure, first, keys, deadline) for keys in options)
        if found := [miss for miss in misses if miss and miss.total > 0]:
            return sorted(found, key=lambda miss: (miss.elastic[0] not in rules, miss.total))
    return []


def _least_miss(problem: Problem, first: int, elastic: list[Variable], deadline: float) -> _Miss | None:
    """Whatever is done before the period `first`. None if even so there is no plan, or if time ran out."""
    model = problem.model().without_costs()
    relaxation, due = Relaxation(model), _due_last(model)
    block = model.block(first, len(model))
    part, kept = block.program.with_rows(~block.from_before), block.rows[~block.from_before]
    constraints = [due[key] for key in elastic if key in due and due[key].rows[-1] in kept]
    rows = np.searchsorted(kept, np.array([constraint.rows[-1] for constraint in constraints], np.int64))
    limits = SolverLimits(deadline=deadline, gap=1e-7, tolerance=relaxation.tolerance)
    for _ in range(_CURVE_ROUNDS):
        builder = ProgramBuilder(relaxation.completed(part, first))
        slack = builder.add_columns(np.ones((2, rows.size)), 0.0, np.inf)
        builder.add_entries(rows, slack, [[1.0], [-1.0]])
        solution = solve_program(builder.program(), limits)
        if (x := solution.x) is None or time.monotonic() >= deadline:
            return None
        table = np.pad(model.table(x, len(model) - first), ((first, 0), (0, 0)))
        amounts = x[slack[0]] - x[slack[1]]
        if not relaxation.refine(table[-1:], len(table) - 1, 1e-6):
            break
    total = float(np.abs(amounts).sum())
    noticed = {
        c: a for c, a in zip(constraints, amounts.tolist(), strict=True) if abs(a) > _NOTICEABLE * total
    }
    return _Miss(first, elastic, total, noticed, model.decisions(table))


def _wording(miss: _Miss, t: int) -> str:
    return " and ".join(
        constraint.wording(MissedBy(abs(amount), miss.first > 0), amount > 0, t)
        for constraint, amount in miss.amounts.items()
        if constraint.wording
    )


def _causes(problem: Problem, least: _Miss, deadline: float) -> str:
    """Ease each kind of limit, then each limit of a kind that helps, and name those that help most."""
    miss = least.total

    def left_without(easings: list[RelaxedLimit]) -> float:
        found = (
            _least_miss(eased(problem, easings), least.first, least.elastic, deadline)
            if time.monotonic() < deadline
            else None
        )
        return miss if found is None else found.total

    kinds: dict[tuple[str, str], list[RelaxedLimit]] = {}
    for easing in easings_of(problem, miss, has_surplus=min(least.amounts.values()) < 0):
        kinds.setdefault((easing.item.section, easing.info.key), []).append(easing)
    helpful, causes = miss * (1 - _NOTICEABLE), []
    for easings in kinds.values():
        if (together := left_without(easings)) < helpful:
            tried = easings if 1 < len(easings) <= _MOST_TRIED_ALONE else []
            alone = [(left, easing.limit) for easing in tried if (left := left_without([easing])) < helpful]
            if together < min((left for left, _ in alone), default=math.inf) - _NOTICEABLE * miss:
                others = f", with the same limit of {len(easings) - 1:,} more" if len(easings) > 1 else ""
                named = (
                    easings[0].limit + others
                    if len(easings) != 2
                    else " with ".join(e.limit for e in easings)
                )
                alone = [(together, named)]
            causes += alone
    cures = [limit for left, limit in causes if left <= _NOTICEABLE * miss][:_MOST_NAMED]
    helps = [limit for left, limit in sorted(causes) if left > _NOTICEABLE * miss][: _MOST_NAMED - len(cures)]
    sentences = []
    if len(cures) > 1:
        sentences.append(f"Easing any one of these would mend it: {'; '.join(cures)}.")
    elif cures:
        sentences.append(f"The cause is {cures[0]}.")
    if helps:
        sentences.append(f"It is made worse by {'; '.join(helps)}.")
    return " ".join(sentences)


def _circumstances(problem: Problem, miss: _Miss) -> Iterator[str]:
    book = replay(problem, miss.decisions)
    for constraint, short in miss.amounts.items():
        if constraint.owner.section != "networks":
            continue
        network = constraint.owner.name
        named: list[str] = []
        for item, _ in problem.parts:
            book.owner = owner_of(item)
            named += filter(None, [item.record.at_limit(book, network, short)])
        if named:
            more = f" and {len(named) - _MOST_LISTED:,} more" if len(named) > _MOST_LISTED else ""
            yield f"Units at their limit: {', '.join(named[:_MOST_LISTED])}{more}."
        elif not any(network in item.record.gives for item, _ in problem.parts):
            yield f"Nothing feeds {constraint.name}."
    for item, p in problem.parts:
        yield from item.record.warnings(p)
        yield from item.record.remarks(p)
