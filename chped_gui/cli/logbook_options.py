"""What the commands on a logbook share: the case, the clock, and an import in words."""

import argparse
from datetime import date, datetime

from chped_gui.cli import options
from chped_gui.cli.console import remark
from chped_gui.files.case.store import load_case
from chped_gui.files.case.times import time_from_text
from chped_gui.files.logbook.actions import logbook_path, open_memory
from chped_gui.files.logbook.importing import Import
from chped_gui.logbook.memory import Memory
from chped_gui.model.errors import InputError


def time_argument(text: str) -> datetime:
    try:
        time = time_from_text(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not 1971 <= time.year <= 2999:
        raise argparse.ArgumentTypeError(f"{text!r} is out of range. Check its year.")
    return time


def day_argument(text: str) -> date:
    return time_argument(text).date()


def add_now(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--now",
        type=time_argument,
        metavar="TIME",
        help="the clock, such as '2026-01-12 09:30'; what was added later is not seen",
    )


def add_logbook_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a case file; its logbook lies beside it")
    add_now(parser)
    options.add_json(parser)


def memory_from_arguments(args: argparse.Namespace) -> Memory:
    logbook_path(args.case)
    return open_memory(
        args.case, load_case(args.case, on_notice=lambda text: remark(text, shown=text)), args.now
    )


def print_import(found: Import) -> None:
    print(f"{found.source}: not added" if found.entry is None else f"{found.source}: entry {found.entry}")
    for addition in found.additions:
        print(f"  {addition.text}")
