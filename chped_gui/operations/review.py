"""What the plant really did over a run of periods: costed, checked, and held against the best plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger, Violation
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import time_label
from chped_gui.model.words import amount_text
from chped_gui.operations.comparing import Difference
from chped_gui.operations.measured import Readings, decisions_for, problem_for
from chped_gui.operations.set_points import OUTPUTS, switched
from chped_gui.operations.sums import by_owner, cost_decimals, flow_decimals, owner_label
from chped_gui.planning.plan import Plan, plan_of
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay, rolled_on

_MOST_DIFFERENCES = 3
_WORTH_A_WORD = 0.01
"""The share of its highest level by which a store must differ."""


@dataclass(frozen=True)
class BrokenRule:
    """A rule that is broken, at its worst. `amount` is 1 for one that is only kept or broken."""

    owner: Owner
    time: datetime
    periods: int
    amount: float
    text: str


@dataclass(frozen=True, eq=False)
class Review:
    source: str
    problem: Problem
    ledger: Ledger
    tolerance: float
    misses: tuple[BrokenRule, ...]
    notes: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.misses

    @property
    def mismatches(self) -> dict[str, float]:
        """The MWh by which each network was given more than its demand, over all periods."""
        return {name: float(self.ledger.hours @ self.ledger.mismatch(name)) for name in self.ledger.flows}


def network_label(network: str) -> str:
    return {POWER: "Power", MAIN: "Heat"}.get(network, network)


def review(case: Case, readings: Readings, tolerance: float, *, same_levels: bool = False) -> Review:
    """Nothing is refused for missing a balance or a limit: each miss past the tolerance is listed."""
    if same_levels:
        case = _with_levels_left(case, review(case, readings, tolerance))
    notes = list(readings.notes)
    if readings.unused:
        notes.append(f"Not used, since they name nothing in the case: {readings.unused}.")
    problem = problem_for(require_valid(case), readings, notes)
    ledger = replay(problem, decisions_for(problem, readings, notes))
    for (owner, name), measured in readings.quantities.items():
        drift = np.abs(measured - ledger[owner, name]).max() if name == "level" else 0.0
        if drift > max(tolerance, _WORTH_A_WORD * np.abs(measured).max()):
            notes.append(
                f"The level of {owner.name} in the file is up to {amount_text(drift)} MWh from the one that "
                "its flows and initial_mwh give, which is the one used."
            )
    misses = filter(None, (_miss(problem, violation, tolerance) for violation in ledger.violations))
    ordered = tuple(sorted(misses, key=lambda miss: -miss.amount))
    return Review(readings.source, problem, ledger, tolerance, ordered, tuple(notes))


def _with_levels_left(case: Case, done: Review) -> Case:
    """Each store's final level is the one that was left, so that no plan pays for what a day drew from it."""
    left = rolled_on(done.problem, done.ledger, len(done.problem)).storages
    stores = zip(case.storages, left, strict=True)
    return replace(
        case,
        storages=tuple(
            replace(store, final_mwh=end.initial_mwh, final_max_mwh=None) for store, end in stores
        ),
    )


def best_beside(done: Review, found: Plan) -> Plan:
    """A search may end, within its gap, on a dearer plan than the one under review."""
    if not done.ledger.feasible or (found.cost is not None and found.cost <= done.ledger.cost):
        return found
    better = plan_of(done.problem, done.ledger.decisions, found.lower_bound)
    return replace(better, status="optimal") if found.status == "optimal" else better


def _miss(problem: Problem, violation: Violation, tolerance: float) -> BrokenRule | None:
    count = int((violation.amounts > (tolerance if violation.is_amount else 0)).sum())
    if not count:
        return None
    worst = int(violation.amounts.argmax())
    amount, time = float(violation.amounts[worst]), problem.timetable.times[worst]
    what = (
        f"misses {violation.rule} by {amount_text(amount)}"
        if violation.is_amount
        else f"breaks {violation.rule}"
    )
    more = f", and in {count - 1:,} other period{'s' if count > 2 else ''}" if count > 1 else ""
    text = f"It {what} at {time_label(time)}{more}."
    return BrokenRule(violation.owner, time, count, amount, text)


def loss_by_heading(done: Review, best: Ledger) -> list[Difference]:
    """Here and by owner, `first` is the best plan's, so that the change is what was lost."""
    currency, decimals = done.problem.case.currency, cost_decimals(done.ledger)
    rows = [
        Difference(label, currency, best.total(account), done.ledger.total(account), decimals)
        for account, label in accounts.MONEY.items()
    ]
    return [row for row in rows if row.first or row.second]


def loss_by_owner(done: Review, best: Ledger) -> list[Difference]:
    currency, decimals = done.problem.case.currency, cost_decimals(done.ledger)
    first, second = (by_owner(ledger, *accounts.MONEY) for ledger in (best, done.ledger))
    return [
        Difference(owner_label(owner), currency, first[owner], second[owner], decimals)
        for owner in {**first, **second}
        if first[owner] or second[owner]
    ]


def differences(done: Review, best: Ledger) -> list[str]:
    """For each period, in words, where the units were furthest from the best plan."""
    ledgers, decimals = (done.ledger, best), flow_decimals(best)
    keys = [
        (owner, name)
        for owner, item in switched(done.problem, best).items()
        for name in OUTPUTS[item.record.kind]
    ]
    if not keys:
        return [""] * len(done.problem)
    apart = np.abs([done.ledger[key] - best[key] for key in keys])
    extra_starts = {
        entry.owner: entry.amount - best.per_period(accounts.START_COST, owner=entry.owner)
        for entry in done.ledger.booked(accounts.START_COST)
        if entry.amount.any()
    }
    texts = []
    for t, order in enumerate(np.argsort(-apart, axis=0)[: 2 * _MOST_DIFFERENCES].T):
        told: dict[Owner, str] = {}
        for owner, name in (keys[k] for k in order if apart[k, t] >= 10.0**-decimals):
            unit = best.quantities[owner, name].unit
            was, wanted = (
                f"{ledger[owner, name][t]:z.{decimals}f} {unit}" if ledger[owner, "on"][t] else "off"
                for ledger in ledgers
            )
            told.setdefault(owner, f"{owner.name} {was}, best {wanted}")
        for owner, starts in extra_starts.items():
            if starts[t] > 0:
                told.setdefault(owner, f"{owner.name} paid for a start")
        texts.append("; ".join(list(told.values())[:_MOST_DIFFERENCES]))
    return texts


def open_gap(done: Review, best: Plan) -> Iterator[str]:
    """A search that was cut short may have found nothing better than the day itself, however bad that was."""
    if best.cost is None or best.status == "optimal":
        return
    more = "more"
    if best.lower_bound is not None:
        more = f"up to {best.cost - best.lower_bound:,.{cost_decimals(done.ledger)}f} {best.currency} more"
    yield f"The best plan is not proved optimal, so {more} may have been lost."


def service_differences(done: Review, best: Ledger) -> Iterator[str]:
    """What keeps the two costs from being those of the same service."""
    hours = float(best.hours.sum())
    for network, surplus in done.mismatches.items():
        if abs(surplus) > done.tolerance * hours:
            what = network_label(network).lower() if network in (POWER, MAIN) else f"heat to {network}"
            side = "more" if surplus > 0 else "less"
            yield f"It gave {amount_text(abs(surplus))} MWh {side} {what} than was asked."
    for (owner, name), quantity in best.quantities.items():
        more = done.ledger[owner, name][-1] - quantity.values[-1] if name == "level" else 0.0
        if more and abs(more) > max(done.tolerance, _WORTH_A_WORD * quantity.values.max()):
            side = "fuller" if more > 0 else "emptier"
            yield f"It leaves {owner.name} {amount_text(abs(more))} MWh {side} than the best plan does."
