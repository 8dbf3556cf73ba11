"""What `schedule`, `compare` and `check` share: the inputs of a plan, and a run that Ctrl-C cuts short."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date

from chped_gui.cli import options
from chped_gui.cli.console import remark, warnings_given
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import money
from chped_gui.cli.series_options import add_series_arguments, choices_from_arguments, series_from_arguments
from chped_gui.files.case.examples import example_series
from chped_gui.files.case.store import is_example
from chped_gui.files.series.choices import Choices
from chped_gui.files.series.loading import load_series
from chped_gui.files.tables.hints import quoted
from chped_gui.model.change import Change
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.operations.cancelling import cancelled_settings
from chped_gui.operations.rolling import periods_of
from chped_gui.operations.what_if import lasting, with_lasting, with_settings
from chped_gui.planning.plan import DEFAULT_PLAN_GAP, Plan, PlanProgress
from chped_gui.planning.solve import COMPILING, plan_schedule
from chped_gui.plant.case import Case
from chped_gui.plant.changing import changes_of
from chped_gui.plant.rebuilding import own_columns
from chped_gui.solvers.interface import ShouldStop


@dataclass(frozen=True)
class Request:
    """`whole` is the timetable that the periods were chosen from, and `own` the case.

    Of --set, both have only what changes the plant itself, such as a size, and no value by period.
    """

    case: Case
    timetable: Timetable
    own: Case
    whole: Timetable
    warnings: list[str]


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_series_arguments(parser)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="another value for any number: Gas.price=45, Gas.price=+10%% or Tank.scale=2; repeatable",
    )
    options.add_plan_limits(parser)


def name_and_value(text: str, flag: str, example: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.rpartition("="))
    if not name or not value:
        raise InputError(f"{flag} {quoted(text)} is not understood. Write it as {flag} {example}.")
    return name, value


def saved_timetable(case: Case, source: str) -> Timetable | None:
    series = example_series(source) if case.timetable is None and is_example(source) else None
    return load_series(case, series) if series else case.timetable


def request_from_arguments(args: argparse.Namespace, *, with_alternatives: bool = False) -> Request:
    """Columns for what only an alternative adds are left out, unless it is wanted `with_alternatives`."""
    own = case = options.case_from_arguments(args)
    if args.series:
        whole = timetable = series_from_arguments(args, case)
    elif saved := saved_timetable(case, args.case):
        whole, timetable = saved, _chosen_days(args, saved)
        if timetable.times[0] != whole.times[0]:
            remark(
                f"The plan starts at {time_label(timetable.times[0])} from the case's initial states and "
                f"levels, though the case's timetable starts at {time_label(whole.times[0])}."
            )
    else:
        raise InputError(
            f"{args.case} has no timetable. Give a series file after it, or save one with --save."
        )
    for flag, name in overruled_flags(args, timetable, "power", "heat"):
        remark(f"{flag} has no effect, since the series gives the {name}. Use --set {name}=VALUE.")
    if not with_alternatives:
        timetable, whole = own_columns(case, case, timetable), own_columns(case, case, whole)
    for settings in _rounds(args.set):
        planned = own_columns(case, case, timetable)
        for warning in cancelled_settings(case, planned, settings).values():
            remark(warning)
        own, whole = with_lasting(own, whole, lasting(own, changes_of(own, settings)))
        case, timetable = with_settings(case, timetable, settings)
    return Request(case, timetable, own, whole, warnings_given())


def _rounds(texts: list[str]) -> list[dict[str, Change]]:
    """They are made together, so that limits may pass each other. A name given again changes it again."""
    rounds: list[dict[str, Change]] = []
    for text in texts:
        name, value = name_and_value(text, "--set", "Gas.price=45")
        if not rounds or name in rounds[-1]:
            rounds.append({})
        rounds[-1][name] = Change.parse(value)
    return rounds


def overruled_flags(args: argparse.Namespace, timetable: Timetable, *flags: str) -> list[tuple[str, str]]:
    """Each flag that replaced a number of the case, with the column that replaces it in turn."""
    names = {"power": "power_demand", "heat": "heat_demand", "price": "price"}
    given = (flag for flag in flags if getattr(args, flag) is not None)
    return [(f"--{flag}", names[flag]) for flag in given if names[flag] in timetable.columns]


def _chosen_days(args: argparse.Namespace, saved: Timetable) -> Timetable:
    """A flag for reading series files must not pass as if it had been followed."""
    choices = choices_from_arguments(args)
    if replace(choices, first_day=None, last_day=None, partial=False, encoding=None) != Choices():
        raise InputError(
            "Flags such as --timezone and --column say how series files are read, but none is given. "
            "Give the files, or choose from the saved timetable with --day, --from and --to alone."
        )
    days = periods_of(saved, choices.first_day, choices.last_day or date.max)
    return saved.part(days.start, days.stop)


def gap_of(args: argparse.Namespace) -> float:
    return DEFAULT_PLAN_GAP if args.gap is None else float(args.gap)


def run_plan(case: Case, timetable: Timetable, args: argparse.Namespace, should_stop: ShouldStop) -> Plan:
    with showing_progress() as show:
        return plan_schedule(
            case,
            timetable,
            gap=gap_of(args),
            time_limit=args.time_limit,
            on_progress=show,
            should_stop=should_stop,
            with_prices=True,
        )


@contextmanager
def showing_progress() -> Iterator[Callable[[PlanProgress], None]]:
    with ProgressBar() as bar:
        yield lambda progress: _show(bar, progress)


def _show(bar: ProgressBar, progress: PlanProgress) -> None:
    if progress.text == COMPILING:
        bar.compiling()
        return
    figures = (("cost", progress.cost), ("bound", progress.lower_bound))
    note = ", ".join(f"{name} {money(value)}" for name, value in figures if value is not None)
    bar.update(progress.fraction, progress.text, note)
