"""Arguments that several commands share."""

import argparse
import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path

from chped_gui.cli.console import remark
from chped_gui.files.case.store import DemandMissingError, load_case
from chped_gui.files.tables.numbers import parse_number
from chped_gui.model.errors import InputError
from chped_gui.model.fields import declared
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import MAX_SEED, HdeSettings


def at_least_zero(text: str) -> float:
    try:
        value = parse_number(text, "." if "," not in text else None)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if value < 0:
        raise argparse.ArgumentTypeError(f"{text} is negative. Give 0 or more.")
    return value


def above_zero(text: str) -> float:
    if text.startswith("-") or (value := at_least_zero(text)) == 0:
        raise argparse.ArgumentTypeError(f"{text} is too low. Give more than 0.")
    return value


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        with contextlib.suppress(ValueError):
            if low <= int(text) <= high:
                return int(text)
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high:,}.")

    return read


def add_case(parser: argparse.ArgumentParser, metavar: str = "CASE") -> None:
    parser.add_argument(
        "case", metavar=metavar, help="a .json, .xlsx or .csv case, or an example such as 7-unit"
    )
    parser.add_argument(
        "--power", type=at_least_zero, metavar="MW", help="power demand, in place of the case's"
    )
    parser.add_argument(
        "--heat", type=at_least_zero, metavar="MWTH", help="heat demand, in place of the case's"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of text files that are not Unicode, such as cp1250"
    )


def case_from_arguments(args: argparse.Namespace) -> Case:
    try:
        return load_case(
            args.case,
            power=args.power,
            heat=args.heat,
            encoding=args.encoding,
            on_notice=lambda text: remark(text, shown=text),
        )
    except DemandMissingError as error:
        missing = (("--power MW", error.power), ("--heat MWTH", error.heat))
        flags = " and ".join(flag for flag, value in missing if value is None)
        raise InputError(f"{error} Or give {flags}.") from None


def add_plan_limits(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--time-limit",
        type=above_zero,
        metavar="S",
        help="seconds, after which the best plan so far is taken",
    )
    parser.add_argument(
        "--gap",
        type=at_least_zero,
        metavar="REL",
        help="the relative gap that counts as optimal, such as 0.001",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the table")


def add_european(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--european", action="store_true", help="write CSV with semicolons and decimal commas"
    )


def add_seed(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--seed", type=whole_number(0, MAX_SEED), default=0, metavar="N", help=f"{meaning} (default: 0)"
    )


def add_hde_settings(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings of HDE-MU and DE-MU")
    for info in declared(HdeSettings):
        whole = isinstance(info.default, int)
        group.add_argument(
            "--" + info.key.replace("_", "-"),
            type=whole_number(1, 10**9) if whole else at_least_zero,
            default=info.default,
            metavar="N" if whole else "RATE",
            help=f"{info.description[0].lower()}{info.description[1:-1]} (default: {info.default})",
        )


def hde_settings(args: argparse.Namespace) -> HdeSettings:
    return HdeSettings(**{info.key: getattr(args, info.key) for info in declared(HdeSettings)})


def require_other_file(output: str | None, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that is one of the inputs, under any name."""
    for source in inputs if output else ():
        with contextlib.suppress(OSError):
            if Path(str(output)).samefile(source):
                raise InputError(f"Writing {output} would overwrite the input {source}. Choose another name.")
