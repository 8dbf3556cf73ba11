"""The files that a command writes."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

from chped_gui.cli.console import say
from chped_gui.cli.options import require_other_file
from chped_gui.files.atomic import check_writable
from chped_gui.model.errors import InputError

Writer = Callable[[str], object]


def check_exports(args: argparse.Namespace, inputs: list[str]) -> None:
    """Refuse a bad --csv or --xlsx before the work is done."""
    for output in (args.csv, args.xlsx):
        require_other_file(output, inputs)
    if args.csv is not None and Path(args.csv).suffix.casefold() in (".xlsx", ".json"):
        raise InputError(
            f"--csv writes CSV, not {Path(args.csv).suffix}. Use --xlsx or --json, or end the name in .csv."
        )
    if args.xlsx is not None and Path(args.xlsx).suffix.casefold() != ".xlsx":
        raise InputError(f"A spreadsheet program would not open {args.xlsx!r}. End the name in .xlsx.")
    for output in (args.csv, args.xlsx):
        if output is not None:
            check_writable(output)


def write_exports(args: argparse.Namespace, write_csv: Writer, write_xlsx: Writer) -> None:
    write_all([(args.csv, write_csv), (args.xlsx, write_xlsx)])


def write_all(writers: Iterable[tuple[str | None, Writer]]) -> None:
    """One file that fails does not keep the others from being written."""
    failures = []
    for path, write in writers:
        try:
            if path is not None:
                write(path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))


def skip_exports(args: argparse.Namespace, missing: str) -> None:
    skip_all((args.csv, args.xlsx), missing)


def skip_all(outputs: Iterable[str | None], missing: str) -> None:
    for output in filter(None, outputs):
        say(f"{output} was not written, since there is no {missing}.")
