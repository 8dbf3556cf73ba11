"""Would it pay? The plant planned as it is and with each alternative, or for a grid of values."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from chped_gui.formulation import accounts
from chped_gui.model.change import Change, Setting
from chped_gui.model.errors import InputError
from chped_gui.model.finance import HOURS_A_YEAR, internal_rate, present_value_factor
from chped_gui.model.timetable import Timetable
from chped_gui.model.words import amount_text
from chped_gui.operations.cancelling import cancelled_settings
from chped_gui.operations.comparing import compare
from chped_gui.operations.what_if import with_settings
from chped_gui.planning.many import plan_many
from chped_gui.planning.plan import DEFAULT_PLAN_GAP, Plan
from chped_gui.plant.alternative import Alternative
from chped_gui.plant.case import Case
from chped_gui.plant.changing import described
from chped_gui.plant.checks import require_valid
from chped_gui.plant.naming import CaseValues
from chped_gui.plant.problem import Problem
from chped_gui.plant.rebuilding import own_columns, rebuilt
from chped_gui.plant.varying import Names
from chped_gui.solvers.interface import ShouldStop, check_limits

if TYPE_CHECKING:
    import pandas as pd

AS_IT_IS = "As it is"
MAX_RUNS = 200
_CLOCK_CHANGE_H = 1
_ROUNDING = 1e-11
"""Costs that differ by less than this share of the turnover are the same."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """One plan of a comparison, held against the first. What cannot be worked out is None.

    `difference` is in cost, over the planned periods. The savings and `co2_saved_t` are for a year, after
    upkeep; the true saving is proved to lie from `saving_low` to `saving_high`. `irr` is a share of 1.
    """

    name: str
    plan: Plan = field(repr=False)
    values: Mapping[str, Setting] = field(default_factory=dict)
    alternative: Alternative | None = field(default=None, repr=False)
    difference: float | None = None
    within_gaps: bool | None = None
    saving: float | None = None
    saving_low: float | None = None
    saving_high: float | None = None
    npv: float | None = None
    npv_low: float | None = None
    npv_high: float | None = None
    irr: float | None = None
    payback_years: float | None = None
    co2_saved_t: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return self.plan.status

    @property
    def cost(self) -> float | None:
        return self.plan.cost

    @property
    def lower_bound(self) -> float | None:
        return self.plan.lower_bound


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Appraisal(Sequence[Run]):
    """What `compare` finds: a sequence of `runs`, without those that Stop came before.

    With alternatives, the first is the plant as it is. With a grid, `varied` are the names that it varies.
    Each run has `name`, `values`, `plan`, `status`, `cost`, `lower_bound`, `difference` and `warnings`, and
    for alternatives `saving`, `saving_low`, `saving_high`, `npv`, `irr`, `payback_years` and `co2_saved_t`.
    """

    case: Case
    timetable: Timetable
    runs: tuple[Run, ...]
    asked: int
    varied: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those of all runs together, each said once."""
    cancelled: tuple[str, ...] = ()
    """Those of them that tell of a change which comes to nothing."""

    def __len__(self) -> int:
        return len(self.runs)

    def __getitem__(self, index: Any) -> Any:
        return self.runs[index]

    @property
    def hours(self) -> float:
        return float(self.timetable.lengths.sum())

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each run, on an index of the alternatives' names or of the values that were varied."""
        from chped_gui.api.frames import appraisal_frame

        return appraisal_frame(self)

    def __repr__(self) -> str:
        from chped_gui.api.notebook import appraisal_text

        return appraisal_text(self)

    def _repr_html_(self) -> str:
        from chped_gui.api.notebook import appraisal_html

        return appraisal_html(self)


class _Variant(NamedTuple):
    name: str
    case: Case
    timetable: Timetable
    warnings: tuple[str, ...] = ()
    values: Mapping[str, Setting] = {}
    alternative: Alternative | None = None


def appraise(
    case: Case,
    timetable: Timetable,
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    gap: float = DEFAULT_PLAN_GAP,
    time_limit: float | None = None,
    on_done: Callable[[int, int], object] | None = None,
    should_stop: ShouldStop | None = None,
    earlier: Appraisal | None = None,
) -> Appraisal:
    """Plans the case as it is and each alternative or, with `vary`, each combination of values, on all cores.

    `time_limit` is for each plan. Both callbacks are called in the calling thread; `on_done` is told how many
    plans are done, and of how many. Bad input is refused before any is begun. `earlier` is a comparison of
    the same plant and periods, whose plans serve again for alternatives that build the same.
    """
    check_limits(time_limit, gap)
    require_valid(case)
    variants = _grid(case, timetable, vary, should_stop) if vary else _alternatives(case, timetable)
    known = {
        _building(run.alternative): run.plan
        for run in (earlier.runs if earlier and not (vary or earlier.varied) else ())
        if run.plan.ended != "stopped"
    }
    due = [variant for variant in variants if _building(variant.alternative) not in known]
    made = iter(
        plan_many(
            [(variant.case, variant.timetable) for variant in due],
            gap=gap,
            time_limit=time_limit,
            on_done=(lambda done: on_done(done, len(due))) if on_done else None,
            should_stop=should_stop,
        )
    )
    plans = [known.get(_building(variant.alternative)) or next(made) for variant in variants]
    first = next((plan for plan in (plans if vary else plans[:1]) if plan and plan.ledger), None)
    runs = [_run(variant, plan, first) for variant, plan in zip(variants, plans, strict=True) if plan]
    if not vary:
        runs = [_valued(run, first, case.discount_rate) for run in runs]
    warnings = [] if vary else _year_warnings(timetable)
    if len(runs) < len(variants):
        warnings.append(f"It was stopped after {len(runs):,} of {len(variants):,} plans.")
    return Appraisal(
        case=case,
        timetable=timetable.on_clock(case.zone),
        runs=tuple(runs),
        asked=len(variants),
        varied=tuple(vary or ()),
        warnings=(*warnings, *_said_once(runs)),
        cancelled=tuple(dict.fromkeys(text for variant in variants for text in variant.warnings)),
    )


def _building(alternative: Alternative | None) -> Alternative | None:
    """The alternative without its name and its terms, which change no plan."""
    return alternative and replace(alternative, name="", investment=0.0, years=None, upkeep=0.0)


def _alternatives(case: Case, timetable: Timetable) -> list[_Variant]:
    if not case.alternatives:
        raise InputError(
            "The case has no alternatives. Add some, or give values to vary, such as Tank.scale=1,2,3."
        )
    own = replace(case, alternatives=())
    first = _Variant(AS_IT_IS, own, own_columns(own, case, timetable))
    Problem.of(first.case, first.timetable)
    return [first, *(_variant(case, timetable, alternative) for alternative in case.alternatives)]


def _variant(case: Case, timetable: Timetable, alternative: Alternative) -> _Variant:
    try:
        built = require_valid(
            rebuilt(replace(case, alternatives=(), timetable=timetable, plan=""), alternative)
        )
        assert built.timetable is not None
        columns = own_columns(built, case, built.timetable)
        inputs = with_settings(replace(built, timetable=None), columns, alternative.set)
        warnings = tuple(cancelled_settings(built, columns, alternative.set).values())
    except InputError as error:
        raise InputError(f"Alternative {alternative.name!r}: {error}") from None
    for name in Problem.of(*inputs).values if alternative.remove else ():
        varying = Names(built)[name]
        is_renewed = any(f"{gone}." in varying.item.prefixes for gone in alternative.remove)
        if is_renewed and name not in alternative.set:
            warnings += (
                f"The new {varying.item.name} keeps the old one's {name} from the series or a rule.",
            )
    if not (alternative.set or alternative.add or alternative.remove):
        warnings = ("It changes nothing: give it something to set, add or remove.",)
    return _Variant(alternative.name, *inputs, warnings, alternative=alternative)


def _grid(
    case: Case, timetable: Timetable, vary: Mapping[str, Iterable[object]], should_stop: ShouldStop | None
) -> list[_Variant]:
    axes, values = {}, CaseValues(case)
    for name, given in vary.items():
        values[name]
        if isinstance(given, str) or not isinstance(given, Iterable) or not (listed := list(given)):
            raise InputError(f"{name} needs a list of values to vary over, such as [1, 2, 3].")
        axes[name] = [Change.of(value, name) for value in listed]
    if (count := math.prod(map(len, axes.values()))) > MAX_RUNS:
        raise InputError(f"That makes {count:,} plans, and the limit is {MAX_RUNS}. Give fewer values.")
    timetable = own_columns(case, case, timetable)
    variants, effective = [], set[tuple[str, Change]]()
    for point in product(*axes.values()):
        changes = dict(zip(axes, point, strict=True))
        inputs, cancelled = with_settings(case, timetable, changes), {}
        if not (should_stop and should_stop()):
            known = [name for name, change in changes.items() if (name, change) in effective]
            cancelled = cancelled_settings(case, timetable, changes, known)
        effective.update(pair for pair in changes.items() if pair[0] not in cancelled)
        warnings = tuple(cancelled.values())
        settings = {name: change.setting for name, change in changes.items()}
        variants.append(_Variant(described(changes), *inputs, warnings, settings))
    return variants


def _run(variant: _Variant, plan: Plan, first: Plan | None) -> Run:
    plan = plan.with_warnings(variant.warnings)
    against = compare(first, plan) if first and plan.ledger else None
    return Run(
        name=variant.name,
        plan=plan,
        values=variant.values,
        alternative=variant.alternative,
        difference=against.cost_change if against else None,
        within_gaps=against.is_within_gaps if against else None,
        warnings=plan.warnings,
    )


def _valued(run: Run, first: Plan | None, rate: float) -> Run:
    """With its saving in a year, and what that is worth."""
    plan, terms = run.plan, run.alternative
    if first is None or first.ledger is None or plan.ledger is None:
        return run
    if terms is None:
        return replace(run, saving=0.0, saving_low=0.0, saving_high=0.0, npv=0.0, co2_saved_t=0.0)
    to_year = HOURS_A_YEAR / float(plan.ledger.hours.sum())

    def saved(before: float | None, after: float | None) -> float | None:
        return None if before is None or after is None else (before - after) * to_year - terms.upkeep

    def worth(saving: float | None) -> float | None:
        if saving is None or terms.years is None:
            return None
        return saving * present_value_factor(rate, terms.years) - terms.investment

    change = first.ledger.cost - plan.ledger.cost
    saving = (change if abs(change) > _ROUNDING * first.ledger.turnover else 0.0) * to_year - terms.upkeep
    low, high = saved(first.lower_bound, plan.cost), saved(first.cost, plan.lower_bound)
    return replace(
        run,
        saving=saving,
        saving_low=low,
        saving_high=high,
        npv=worth(saving),
        npv_low=worth(low),
        npv_high=worth(high),
        irr=None if terms.years is None else internal_rate(saving, terms.investment, terms.years),
        payback_years=terms.investment / saving if saving > 0 and terms.investment >= 0 else None,
        co2_saved_t=(first.ledger.total(accounts.CO2) - plan.ledger.total(accounts.CO2)) * to_year,
    )


def _year_warnings(timetable: Timetable) -> list[str]:
    hours = float(timetable.lengths.sum())
    if hours >= HOURS_A_YEAR - _CLOCK_CHANGE_H:
        return []
    return [
        f"The series covers {amount_text(hours)} hours, less than a year. The savings are scaled to "
        f"{HOURS_A_YEAR:,} hours as if the whole year were like them: plan a year before deciding."
    ]


def _said_once(runs: Sequence[Run]) -> list[str]:
    """A warning that not all runs share says whose it is."""
    owners: dict[str, list[str]] = {}
    for run in runs:
        for warning in run.warnings:
            owners.setdefault(warning, []).append(run.name)
    return [
        warning
        if len(names) == len(runs)
        else f"{names[0]}{f' and {len(names) - 1:,} more' if names[1:] else ''}: {warning}"
        for warning, names in owners.items()
    ]
