"""What a new plan changes against the plan in force, and what must be bought back or sold."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Literal

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import COST, measures_in
from chped_gui.model.arrays import Floats
from chped_gui.model.timeseries import spans_of
from chped_gui.model.words import amount_text
from chped_gui.operations.measured import MARKET
from chped_gui.planning.plan import Plan
from chped_gui.trading.bids import SOLD


@dataclass(frozen=True)
class PlanChange:
    """One difference. `amount` is the MWh to buy back or sell, the hours switched, or the money."""

    kind: Literal["short", "long", "runs", "off", "cost"]
    name: str
    start: datetime
    end: datetime
    amount: float
    text: str


def changes_against(memory: Memory, plan: Plan) -> Iterator[PlanChange]:
    """First the misses of what is sold, then the units, then the cost of the periods that both plans have."""
    if (ledger := plan.ledger) is None:
        return
    timetable = plan.problem.timetable
    starts, ends = spans_of(timetable)

    def in_force(name: str) -> Floats:
        return memory.planned(name, int(starts[0]), int(ends[-1])).mean_over(starts, ends)

    def when(periods: slice) -> tuple[datetime, datetime, str]:
        start, end = timetable.edge(periods.start), timetable.edge(periods.stop)
        first = f"{start:%H:%M}" if start.date() == memory.now.date() else f"{start:%a %H:%M}"
        last = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%a %H:%M}"
        return start, end, f"from {first} to {last}"

    short = np.nan_to_num(ledger[MARKET, "bought"] + plan.problem.column(SOLD))
    tradable_mw = plan.problem.case.market.auction.volume_tick / 2
    for sign, periods in _runs(np.sign(short) * (np.abs(short) > tradable_mw)):
        mw, (start, end, span) = np.abs(short[periods]), when(periods)
        kind: Literal["short", "long"] = "short" if sign > 0 else "long"
        size = f"{'Up to ' if np.ptp(mw) > tradable_mw else ''}{amount_text(mw.max())} MW"
        mwh = float(mw @ ledger.hours[periods])
        text = f"{size} {kind} {span}, {amount_text(mwh)} MWh to {'buy back' if sign > 0 else 'sell'}."
        yield PlanChange(kind, SOLD, start, end, mwh, text)
    for name, measure in measures_in(plan.problem.case, ledger).items():
        if measure.key == "on":
            for sign, periods in _runs(np.nan_to_num(measure.quantity.values - in_force(name).round())):
                start, end, span = when(periods)
                text = f"{measure.owner.name} {'now runs' if sign > 0 else 'is now off'} {span}."
                hours = float(ledger.hours[periods].sum())
                yield PlanChange("runs" if sign > 0 else "off", measure.owner.name, start, end, hours, text)
    more = ledger.per_period(*accounts.MONEY) - in_force(COST) * ledger.hours
    if (common := np.flatnonzero(~np.isnan(more))).size and round(amount := float(np.nansum(more))):
        start, end, span = when(slice(int(common[0]), int(common[-1]) + 1))
        side = "more" if amount > 0 else "less"
        text = f"F{span[1:]} it costs {abs(amount):,.0f} {plan.currency} {side} than the plan in force."
        yield PlanChange("cost", "", start, end, amount, text)


def _runs(signs: Floats) -> Iterator[tuple[float, slice]]:
    """Each stretch of one sign, other than 0."""
    first = 0
    for sign, run in groupby(signs.tolist()):
        end = first + len(list(run))
        if sign:
            yield sign, slice(first, end)
        first = end
