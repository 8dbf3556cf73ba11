"""What every kind of equipment must do. The kinds come from the declarations, so none can be missed."""

import json
import math
from dataclasses import MISSING, replace
from functools import cache
from itertools import product

import pytest

from chped_gui import evaluate, read_dispatch, solve
from chped_gui.equipment.base import Equipment
from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.site import WEATHER, Site
from chped_gui.equipment.units import HeatUnit
from chped_gui.files.case.store import load_case, save_case
from chped_gui.files.results.dispatch_export import result_to_dict
from chped_gui.files.results.dispatch_table import write_dispatch_csv
from chped_gui.files.results.plan_export import plan_to_dict, write_plan_csv, write_plan_xlsx
from chped_gui.files.results.plan_table import read_readings, sheet_by_period
from chped_gui.files.tables.reader import read_tables
from chped_gui.formulation.accounts import MONEY
from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.model.fields import declared
from chped_gui.operations.keeping import fingerprint
from chped_gui.operations.review import review
from chped_gui.planning import presolve
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.separable import is_separable
from chped_gui.planning.plan import plan_of
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay, rolled_on
from chped_gui.plant.varying import Names
from chped_gui.solvers import scope
from chped_gui.solvers.hour import ANY_HOUR
from tests.equipment.samples import MIDNIGHT, SAMPLES, TIMETABLE

GAP = 1e-5
KINDS = [Site, *(kind for info in declared(Case) for kind in info.types if issubclass(kind, Equipment))]
CASES = [
    pytest.param(case, id=f"{kind.__name__}, {name}")
    for kind, samples in SAMPLES.items()
    for name, case in samples.items()
]
FIRST_SAMPLES = [next(iter(samples.values())) for samples in SAMPLES.values()]
every_kind = pytest.mark.parametrize("kind", KINDS)
every_sample = pytest.mark.parametrize("case", CASES)


def best_of(problem, model):
    search = Search(problem, model, GAP, math.inf)
    search.relax()
    search.solve_whole()
    assert search.proof.is_within(GAP)
    return search.best


@cache
def solved(case):
    """The problem, its model without presolve, and the best plan."""
    problem = Problem.of(require_valid(case), TIMETABLE)
    model = problem.model()
    return problem, model, best_of(problem, model)


def items_of(kind, case):
    return [item for item in case.items() if isinstance(item.record, kind)]


def test_a_new_section_says_which_format_brings_it():
    first = {info.key for info in declared(Case) if info.types and info.since == 1}
    assert first == {"demand", "units", "losses", "storages", "heat_pumps", "market"}, "Give it since=."


@every_kind
def test_the_samples_use_every_field(kind):
    assert kind in SAMPLES, f"Add a sample of {kind.__name__} to samples.py."
    records = [item.record for case in SAMPLES[kind].values() for item in items_of(kind, case)]
    unused = [
        info.key
        for info in declared(kind)
        if all(
            getattr(record, info.key) == (MISSING if info.required else info.default) for record in records
        )
    ]
    assert unused == []


@every_sample
@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_it_is_read_back_as_it_was_saved(case, suffix, tmp_path):
    save_case(case, tmp_path / f"case.{suffix}")
    assert load_case(tmp_path / f"case.{suffix}") == case


@every_sample
def test_the_replay_costs_what_the_program_costs(case):
    problem, model, best = solved(case)
    ledger = replay(problem, model.decisions(best.table))
    assert ledger.feasible
    assert ledger.cost == pytest.approx(model.money * model.true_costs(best.table, 0).sum(), rel=1e-7)


def tables_that_break(model, constraint):
    """The cheapest and the dearest that miss one of its rows, on either side, and keep all other rules."""
    program = model.program
    for sign, row, miss in product((1.0, -1.0), constraint.rows[::-1], (1.0, -1.0)):
        if math.isfinite(limit := (program.row_upper if miss > 0 else program.row_lower)[row]):
            lower, upper = program.row_lower.copy(), program.row_upper.copy()
            lower[constraint.rows], upper[constraint.rows] = -math.inf, math.inf
            (lower if miss > 0 else upper)[row] = limit + miss
            broken = replace(program, cost=sign * program.cost, row_lower=lower, row_upper=upper)
            if (x := solve_program(broken, SolverLimits(deadline=math.inf, lean=True)).x) is not None:
                yield model.table(x)


def is_reported(problem, model, table):
    """A row that defines a cost shows as a plan that is dearer than the program thinks."""
    ledger = replay(problem, model.decisions(table))
    return not ledger.feasible or ledger.cost > model.money * model.true_costs(table, 0).sum() + 1e-3


@every_kind
def test_each_named_constraint_broken_alone_is_reported(kind):
    """One that the others imply cannot be broken alone. A model with curves is not whole without them."""
    broken, reported = set(), set()
    for case in SAMPLES[kind].values():
        problem = Problem.of(case, TIMETABLE)
        model, owners = problem.model(), {owner_of(item) for item in items_of(kind, case)}
        for constraint in () if model.nonlinear else model.constraints:
            is_wanted = constraint.owner in owners or constraint.owner.section == "networks"
            if is_wanted and constraint.name not in reported:
                for table in tables_that_break(model, constraint):
                    broken.add(constraint.name)
                    if is_reported(problem, model, table):
                        reported.add(constraint.name)
                        break
    assert reported
    assert broken == reported


@every_sample
def test_the_optimum_is_the_same_with_presolve(case, monkeypatch):
    problem, plain, best = solved(case)
    monkeypatch.setattr(presolve, "_HUGE", 0.0)
    model = presolve.presolved(problem)
    assert (model.program.upper < plain.program.upper).any()
    assert model.money * best_of(problem, model).cost == pytest.approx(plain.money * best.cost, rel=2 * GAP)


@every_sample
def test_windows_end_to_end_replay_as_one_plan(case):
    problem, _, best = solved(case)
    whole = replay(problem, best.decisions)
    for end in range(1, len(problem)):
        rest = Problem.of(require_valid(rolled_on(problem, whole, end)), TIMETABLE.part(end, len(problem)))
        ledger = replay(rest, {key: values[end:] for key, values in best.decisions.items()})
        assert ledger.feasible, (end, ledger.worst.rule)
        assert ledger.per_period(*MONEY) == pytest.approx(whole.per_period(*MONEY)[end:])
        for key, quantity in ledger.quantities.items():
            assert quantity.values == pytest.approx(whole[key][end:], abs=1e-7, nan_ok=True)
        if end == MIDNIGHT:  # A state that forgot something would allow a cheaper second day.
            model = rest.model()
            cost = model.money * best_of(rest, model).cost
            assert cost == pytest.approx(ledger.cost, abs=2 * GAP * whole.turnover)


def acting_in(ledger):
    """The named equipment that makes decisions."""
    return {owner for owner, _ in ledger.decisions if owner.name}


def listed_in(data):
    lists = {section: rows for section, rows in data.items() if section != "left_out" and type(rows) is list}
    return {(section, row["name"]) for section, rows in lists.items() for row in rows}


@every_sample
def test_a_plan_shows_it_and_its_export_passes_the_check(case, tmp_path):
    problem, _, best = solved(case)
    plan = plan_of(problem, best.decisions)
    (period, *_) = json.loads(json.dumps(plan_to_dict(plan), allow_nan=False))["periods"]
    assert acting_in(plan.ledger) <= listed_in(period)
    exports = {"plan.csv": write_plan_csv, "plan.xlsx": write_plan_xlsx}
    for name in list(exports)[: 1 + (case in FIRST_SAMPLES)]:
        exports[name](tmp_path / name, plan)
        done = review(case, read_readings(sheet_by_period(read_tables(tmp_path / name), case), case), 1e-5)
        assert [miss.text for miss in done.misses] == []
        assert done.ledger.cost == pytest.approx(plan.cost, abs=1e-6 * plan.ledger.turnover)


def on_one_network(case):
    """The sample with the network Hill merged into main, so that the kernels get their turn."""
    changes = {"network": "main", "fuel": "Gas", "source": None}
    for item in case.items():
        own = {key: new for key, new in changes.items() if getattr(item.record, key, None) == "Hill"}
        case = case.with_record(item.section, item.position, replace(item.record, **own)) if own else case
    rules = tuple(rule for rule in case.calendar if not rule.set.startswith("Hill."))
    return replace(case, networks=(), pipes=(), calendar=rules, market=replace(case.market, price=70))


@every_sample
def test_one_period_is_a_plan_of_one_hour_and_its_export_passes_the_check(case, tmp_path):
    case = case if case.pipes else on_one_network(case)
    problem = Problem.of(require_valid(scope.one_period_case(case)), ANY_HOUR)
    plan = plan_of(problem, best_of(problem, problem.model()).decisions)
    result = solve(case, "exact")
    assert result.status == "optimal"
    assert result.cost == pytest.approx(plan.cost, abs=2 * GAP * plan.ledger.turnover)
    data = json.loads(json.dumps(result_to_dict(case, result), allow_nan=False))
    acting = acting_in(plan.ledger)
    assert {owner for owner in acting if owner.name not in data["left_out"]} <= listed_in(data)
    write_dispatch_csv(tmp_path / "hour.csv", case, result.evaluation)
    again = evaluate(case, read_dispatch(tmp_path / "hour.csv", case))
    assert (again.violations, again.inferred) == ((), ())
    assert again.cost == pytest.approx(result.cost, abs=1e-6 * result.evaluation.turnover)


CURVED = HeatUnit(name="Curved", cost=HeatCost(b=30, c=0.4), h_min=0, h_max=50)


@every_sample
def test_periods_are_planned_apart_only_where_that_gives_the_same_cost(case):
    case = on_one_network(case)
    plain = (replace(unit, start_cost=0) if unit.name == "Diesel" else unit for unit in case.units)
    problem = Problem.of(require_valid(replace(case, units=(*plain, CURVED))), TIMETABLE.part(0, MIDNIGHT))
    if is_separable(problem):
        apart = plan_schedule(problem.case, problem.timetable, gap=GAP)
        whole = plan_of(problem, best_of(problem, problem.model()).decisions)
        assert (apart.approach, apart.status) == ("separate periods", "optimal")
        assert apart.cost == pytest.approx(whole.cost, abs=2 * GAP * whole.ledger.turnover)


@every_kind
def test_the_fingerprint_changes_with_each_value_in_each_period(kind):
    case = next(iter(SAMPLES[kind].values()))
    case = replace(case, calendar=(), market=replace(case.market, imbalance_fee=5))
    names = [each for each in Names(case).all if isinstance(each.item.record, kind)]
    for name in {each.info.key: each for each in names if each.info.key not in WEATHER}.values():
        usual = TIMETABLE.columns.get(name.name, (float(name.value or 0),) * len(TIMETABLE))
        columns = [usual]
        for t in (0, MIDNIGHT, len(TIMETABLE) - 1):
            other = 1 - usual[t] if name.info.kind == "flag" else usual[t] + 0.5
            columns.append((*usual[:t], other, *usual[t + 1 :]))
        timetables = (replace(TIMETABLE, columns={**TIMETABLE.columns, name.name: each}) for each in columns)
        assert len({fingerprint(case, timetable) for timetable in timetables}) == len(columns), name.name
