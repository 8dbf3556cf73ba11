"""Why there is no plan: the first period that fails, the balance, the shortfall and the limit behind it."""

import math
import time
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.equipment.units import COST_TYPES, ChpUnit, PowerUnit
from chped_gui.model.geometry import distance_to_boundary
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.model.timetable import time_label
from chped_gui.schedule.horizon import (
    Balance,
    Decisions,
    Horizon,
    final_level_mwh,
    initial_output,
    ramped_range,
)
from chped_gui.schedule.lifts import Lift, lifted, lifts_of
from chped_gui.schedule.program import Effort, solve_program
from chped_gui.schedule.relaxation import Relaxation
from chped_gui.schedule.search import Search
from chped_gui.schedule.standing import DIAGNOSING, Report, Standing
from chped_gui.schedule.strategy import find

_LOSS_ROUNDS = 12
_MOST_TRIED_ALONE = 12
_MOST_NAMED = 3
_MOST_LISTED = 6
_CAUSES_LIMIT_S = 20.0


@dataclass(frozen=True)
class _Miss:
    """The least miss of elastic balances. `amounts` are shortfall and surplus, or each storage's lack."""

    total: float
    amounts: dict[str, list[float]]
    decisions: Decisions

    @property
    def short(self) -> set[str]:
        """The balances that lack output, as against having too much."""
        lacks = {
            key: max(values) if key == "final level" else values[0] for key, values in self.amounts.items()
        }
        return {key for key, lack in lacks.items() if lack > 1e-3 * self.total}


def explain(horizon: Horizon, deadline: float, report: Report) -> None:
    """Report ever fuller reasons for a horizon that is proved to have no plan."""
    reason = "No plan meets every limit. The search for the first period that fails was cut short."
    report(Standing(text=DIAGNOSING, infeasible=True, reason=reason))
    failure = first_failure(horizon, deadline)
    if time.monotonic() < deadline:
        explain_failure(failure, 0, deadline, report)


def first_failure(horizon: Horizon, deadline: float) -> Horizon:
    """An infeasible horizon's shortest beginning with no plan. It has final levels only if they are why."""
    horizon = _costless(horizon)
    open_ended = replace(
        horizon.case, storages=tuple(replace(s, final_mwh=0.0) for s in horizon.case.storages)
    )

    def fails(end: int) -> bool:
        search = Search(horizon.part(0, end, open_ended), 1.0, deadline)
        find(search, hurry=True)
        return search.is_infeasible

    end = 1 + bisect_left(range(1, len(horizon) + 1), True, key=fails)
    return horizon.part(0, end, open_ended) if end <= len(horizon) else horizon


def fails_from_any_state(failure: Horizon, deadline: float) -> bool:
    """Whether the failure stands whatever the periods before it had left behind."""
    elastic: tuple[Balance, ...] = ("power", "heat", "final level")
    miss = _least_miss(replace(failure, free_start=True, elastic=elastic), deadline)
    return miss is not None and miss.total > FEASIBLE_MW


def explain_failure(failure: Horizon, periods_before: int, deadline: float, report: Report) -> None:
    """`failure` has no plan, but would have one without its last period or its final levels."""
    failure = _costless(failure)
    number = periods_before + len(failure)
    place = f"At {time_label(failure.times[-1])} (period {number:,})"

    def say(reason: str) -> None:
        report(Standing(text=DIAGNOSING, infeasible=True, reason=reason, first_short=number - 1))

    say(f"{place} the demand cannot be met within every limit.")
    if stranded := _stranded_unit(failure):
        say(f"{place} {stranded}")
        return
    has_final = any(map(final_level_mwh, failure.case.storages))
    singles: list[tuple[Balance, ...]] = [("final level",)] if has_final else [("heat",), ("power",)]
    found = _misses(failure, singles, deadline) or _misses(failure, [("power", "heat")], deadline)
    if not found:
        return
    elastic, miss = found[0]
    what = f"{place} {_amounts(elastic, miss)}"
    what += f", or else {_amounts(*found[1])}." if len(found) > 1 else "."
    at_limit = _units_at_limit(elastic, miss)
    say(" ".join(filter(None, (what, at_limit))))
    causes = _causes(elastic, miss, min(deadline, time.monotonic() + _CAUSES_LIMIT_S))
    say(" ".join(filter(None, (what, causes, at_limit))))


def _costless(horizon: Horizon) -> Horizon:
    units = tuple(
        replace(unit, cost=COST_TYPES[unit.kind](), start_cost=0.0)  # type: ignore[arg-type]
        for unit in horizon.case.units
    )
    price = None if horizon.price is None else np.zeros(len(horizon))
    return replace(horizon, case=replace(horizon.case, units=units, co2_price=0.0), price=price)


def _misses(
    failure: Horizon, options: list[tuple[Balance, ...]], deadline: float
) -> list[tuple[Horizon, _Miss]]:
    horizons = [replace(failure, elastic=balances) for balances in options]
    found = [
        (horizon, miss) for horizon in horizons if (miss := _least_miss(horizon, deadline)) and miss.total > 0
    ]
    return sorted(found, key=lambda pair: pair[1].total)


def _least_miss(horizon: Horizon, deadline: float) -> _Miss | None:
    """None if even the elastic balances leave no plan, or if time ran out."""
    relaxation = Relaxation(horizon)
    skeleton = relaxation.skeleton
    effort = Effort(deadline=deadline, gap=1e-7, tolerance=relaxation.tolerance)
    for _ in range(_LOSS_ROUNDS):
        solution = solve_program(relaxation.program(), effort)
        if solution.x is None or time.monotonic() >= deadline:
            return None
        table = skeleton.table(solution.x)
        if not relaxation.refine(table[-1:], len(table) - 1, 1e-6):
            break
    amounts = {balance: table[-1, slots].tolist() for balance, slots in skeleton.misses.items()}
    return _Miss(sum(map(sum, amounts.values())), amounts, skeleton.decisions(table))


def _number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value + 0.0:.2g}"


def _amounts(horizon: Horizon, miss: _Miss) -> str:
    least = "at least " if horizon.free_start else ""
    phrases = []
    for balance, unit, demand in (
        ("power", "MW", horizon.power_demand),
        ("heat", "MWth", horizon.heat_demand),
    ):
        short, over = miss.amounts.get(balance, (0.0, 0.0))
        if max(short, over) > 1e-3 * miss.total:
            side = "short of" if short > over else "over"
            phrases.append(
                f"the {balance} balance is {least}{_number(max(short, over))} {unit} {side} "
                f"the demand of {_number(demand[-1])} {unit}"
            )
    for storage, short in zip(horizon.case.storages, miss.amounts.get("final level", ()), strict=False):
        if short > 1e-3 * miss.total:
            phrases.append(
                f"the heat balance leaves {storage.name} {least}{_number(short)} MWh short of its "
                f"final level of {_number(final_level_mwh(storage))} MWh (final_mwh)"
            )
    return " and ".join(phrases)


def _stranded_unit(horizon: Horizon) -> str | None:
    """A unit that must run in the first period, but cannot ramp from its initial output to an allowed one."""
    for unit in horizon.case.units if len(horizon) == 1 and not horizon.free_start else ():
        before, ramp = initial_output(unit), unit.ramp_mw_per_h
        must_run = unit.available and (not unit.can_stop or horizon.held_periods(unit))
        if before is None or ramp is None or not must_run:
            continue
        allowed = unit.allowed_intervals() if isinstance(unit, PowerUnit) else [ramped_range(unit)]
        short = min(max(low - before, before - high) for low, high in allowed) - ramp * horizon.hours[0]
        if short > 0:
            balance, symbol = ("heat", "MWth") if unit.kind == "heat" else ("power", "MW")
            return (
                f"{unit.name} must run, but its ramp (ramp_mw_per_h {ramp:g}) leaves it "
                f"{_number(short)} {symbol} short of any allowed {balance} from its initial "
                f"{before:g} {symbol}. Correct initial.{balance}."
            )
    return None


def _causes(horizon: Horizon, least: _Miss, deadline: float) -> str:
    """Lift each kind of limit, then each limit of a kind that helps, and name those that help most."""
    miss = least.total

    def left_without(lifts: list[Lift]) -> float:
        found = _least_miss(replace(horizon, case=lifted(horizon.case, lifts)), deadline)
        return miss if found is None else found.total

    kinds: dict[tuple[str, str], list[Lift]] = {}
    for lift in lifts_of(horizon, miss, least.short):
        kinds.setdefault((lift.section, lift.key), []).append(lift)
    helpful = miss * (1 - 1e-3)
    causes = []
    for lifts in kinds.values():
        if (together := left_without(lifts)) < helpful:
            tried = lifts if 1 < len(lifts) <= _MOST_TRIED_ALONE else []
            alone = [(left, lift.limit) for lift in tried if (left := left_without([lift])) < helpful]
            if together < min((left for left, _ in alone), default=math.inf) - 1e-3 * miss:
                others = f", with the same limit of {len(lifts) - 1:,} more" if len(lifts) > 1 else ""
                alone = [(together, lifts[0].limit + others), *alone]
            causes += alone
    cures = [limit for left, limit in causes if left <= 1e-3 * miss][:_MOST_NAMED]
    helps = [limit for left, limit in sorted(causes) if left > 1e-3 * miss][: _MOST_NAMED - len(cures)]
    sentences = []
    if len(cures) > 1:
        sentences.append(f"Easing any one of these would mend it: {'; '.join(cures)}.")
    elif cures:
        sentences.append(f"The cause is {cures[0]}.")
    if helps:
        sentences.append(f"It is made worse by {'; '.join(helps)}.")
    return " ".join(sentences)


def _units_at_limit(horizon: Horizon, miss: _Miss) -> str:
    sentences = []
    for balance, amounts in miss.amounts.items():
        if max(amounts) <= 1e-3 * miss.total:
            continue
        is_power = balance == "power"
        is_short = balance in miss.short
        symbol, key = ("MW", "p") if is_power else ("MWth", "h")
        named = []
        for k, unit in enumerate(horizon.case.units):
            power, heat = float(miss.decisions.power[-1, k]), float(miss.decisions.heat[-1, k])
            output, (low, high) = (power, unit.power_range) if is_power else (heat, unit.heat_range)
            if unit.kind == ("heat" if is_power else "power") or not unit.available:
                continue
            if not miss.decisions.on[-1, k]:
                if is_short and low > max(amounts):
                    named.append(f"{unit.name} (off; it gives at least {_number(low)} {symbol} when on)")
            elif isinstance(unit, ChpUnit):
                if distance_to_boundary(unit.region, heat, power) < 1e-5:
                    named.append(f"{unit.name} ({_number(output)} {symbol}, on its region's edge)")
            elif abs(output - (high if is_short else low)) < 1e-5:
                named.append(f"{unit.name} ({key}_{'max' if is_short else 'min'} {_number(output)} {symbol})")
        if named:
            more = f" and {len(named) - _MOST_LISTED:,} more" if len(named) > _MOST_LISTED else ""
            sentences.append(f"Units at their limit: {', '.join(named[:_MOST_LISTED])}{more}.")
        elif all(
            unit.kind == ("heat" if is_power else "power") or not unit.available
            for unit in horizon.case.units
        ):
            sentences.append(f"No available unit gives {'power' if is_power else 'heat'}.")
        if is_power and horizon.price is None and (horizon.case.market.buy_mw or horizon.case.market.sell_mw):
            sentences.append("The series has no price, so nothing is traded.")
    return " ".join(sentences)
