"""The series files of `chped schedule`, and a flag for each choice that they can need."""

import argparse
import sys
from datetime import date, datetime
from typing import TYPE_CHECKING, get_args

from chped_gui.files.series.choices import (
    DECIMAL_MARKS,
    DEMAND_UNITS,
    NO_COLUMN,
    ROLES,
    ChoiceNeededError,
    Choices,
    DateOrder,
    Mark,
    Topic,
)
from chped_gui.model.errors import InputError

if TYPE_CHECKING:
    from chped_gui.model.timetable import Timetable

    pass

FLAGS: dict[Topic, str] = {
    "power_demand": "--power-column",
    "heat_demand": "--heat-column",
    "price": "--price-column",
    "time_column": "--time-column",
    "where": "--where",
    "timezone": "--timezone",
    "date_order": "--date-order",
    "decimal": "--decimal",
    "step": "--step",
    "start": "--start",
    "mark": "--times-mark",
    "days": "--day (or --from and --to)",
    "partial": "--partial",
}


def add_series_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "series", metavar="SERIES", nargs="+", help="CSV or XLSX files of demands and prices over time"
    )
    add = parser.add_argument_group("series files", "Needed only where the files do not say.").add_argument
    for role, what in ROLES.items():
        add(FLAGS[role], dest=role, metavar="NAME", help=f"the header of the {what}, or '{NO_COLUMN}'")
    add("--day", type=_day, metavar="YYYY-MM-DD", help="plan this day only")
    add("--from", dest="first_day", type=_day, metavar="YYYY-MM-DD", help="the first day to plan")
    add("--to", dest="last_day", type=_day, metavar="YYYY-MM-DD", help="the last day to plan")
    add("--partial", action="store_true", help="accept days that the files cover only in part")
    add("--timezone", metavar="TZ", help="the zone of times that carry none, and of the days: Europe/Berlin")
    add(
        "--where", action="append", default=[], metavar="HEADER=VALUE", help="keep only such rows; repeatable"
    )
    add(
        "--time-column",
        action="append",
        default=[],
        metavar="NAME",
        help="the header of the times; repeatable",
    )
    add("--date-order", choices=get_args(DateOrder), help="how to read a date such as 01/02/2026")
    add("--decimal", choices=DECIMAL_MARKS, help="how to read a number such as 1,234")
    add("--step", type=float, metavar="MINUTES", help="a period's length, where no times give it")
    add("--start", type=_time, metavar="TIME", help="when a file without dates begins: '2026-01-12 06:00'")
    add("--times-mark", choices=get_args(Mark), help="the end of its period that a time stands for")
    for demand in ("power", "heat"):
        add(
            f"--{demand}-unit",
            choices=DEMAND_UNITS,
            help=f"the {demand} demand's unit, in place of its header's",
        )


def series_from_arguments(args: argparse.Namespace) -> "Timetable":
    """Read the files, and say on stderr whatever was converted, cut or left out."""
    # Every command builds this parser, and only this one needs the readers.
    from chped_gui.files.series.reading import open_sheets, read_series

    reading = read_series(open_sheets(args.series), _choices(args))
    try:
        series = reading.required()
    except ChoiceNeededError as need:
        flags = " or ".join(FLAGS[topic] for topic in (need.topic, *need.also))
        raise InputError(need.worded(f"with {flags}")) from None
    for note in reading.notes:
        print(f"{'Warning' if note.kind == 'warning' else 'Note'}: {note.text}", file=sys.stderr)
    return series


def _choices(args: argparse.Namespace) -> Choices:
    if args.day and (args.first_day or args.last_day):
        raise InputError("--day cannot go with --from or --to. Give one day, or a range.")
    return Choices(
        columns={role: name for role in ROLES if (name := getattr(args, role)) is not None},
        units={"power_demand": args.power_unit or "", "heat_demand": args.heat_unit or ""},
        time_columns=tuple(args.time_column),
        where=tuple(args.where),
        timezone=args.timezone,
        date_order=args.date_order,
        decimal=args.decimal,
        step_minutes=args.step,
        start=args.start,
        mark=args.times_mark,
        first_day=args.day or args.first_day,
        last_day=args.day or args.last_day,
        partial=args.partial,
    )


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a day. Write it as 2026-01-12.") from None


def _time(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time. Write it as '2026-01-12 06:00'.") from None
