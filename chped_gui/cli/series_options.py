"""The series files of `chped schedule`, and a flag for each choice that they can need."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from typing import TYPE_CHECKING, get_args

from chped_gui.cli.console import remark
from chped_gui.files.series.choices import (
    DECIMAL_MARKS,
    FILLS,
    NO_COLUMN,
    ROLES,
    ChoiceNeededError,
    Choices,
    DateOrder,
    Mark,
    Note,
    Topic,
    rates_from_text,
    role_of_unit,
    unit_topic,
)
from chped_gui.model.errors import InputError

if TYPE_CHECKING:
    from chped_gui.model.timetable import Timetable
    from chped_gui.plant.case import Case

FLAGS: dict[Topic, str] = {
    "power_demand": "--power-column",
    "heat_demand": "--heat-column",
    "price": "--price-column",
    unit_topic("power_demand"): "--power-unit",
    unit_topic("heat_demand"): "--heat-unit",
    unit_topic("price"): "--price-unit",
    "column": "--column NAME=HEADER",
    "fill": "--fill hold|linear",
    "running_total": "--running-total",
    "exchange_rate": "--exchange-rate",
    "encoding": "--encoding",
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
        "series",
        metavar="SERIES",
        nargs="*",
        help="files of demands and prices over time: tables, XML or JSON",
    )
    group = parser.add_argument_group("series files", "Needed only where the files do not say.")
    add = group.add_argument
    for role, what in ROLES.items():
        add(FLAGS[role], dest=role, metavar="NAME", help=f"the header of the {what}, or '{NO_COLUMN}'")
    add_table_arguments(group, "'Gas.price=TTF (EUR/MWh)'")
    add("--partial", action="store_true", help="accept days that the files cover only in part")
    for role, what in ROLES.items():
        add(FLAGS[unit_topic(role)], metavar="UNIT", help=f"the unit of the {what}, in place of the file's")
    add("--unit", action="append", default=[], metavar="NAME=UNIT", help="the same for any value; repeatable")
    add(
        "--exchange-rate",
        action="append",
        default=[],
        metavar="RATE",
        help="the case's currency for one of the file's: 0.134, or DKK=0.134; repeatable",
    )
    add("--running-total", choices=("yes", "no"), help="whether a rising demand is a meter's running total")
    add("--fill", choices=FILLS, help="fill gaps and blanks with the value before, or on a straight line")


def add_table_arguments(group: argparse._ActionsContainer, example: str) -> None:
    """Those that any table with a row for each period can need."""
    add = group.add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADER",
        help=f"say what a column holds: {example}; repeatable",
    )
    add("--day", type=day_argument, metavar="YYYY-MM-DD", help="take this day only")
    add("--from", dest="first_day", type=day_argument, metavar="YYYY-MM-DD", help="the first day to take")
    add("--to", dest="last_day", type=day_argument, metavar="YYYY-MM-DD", help="the last day to take")
    add("--timezone", metavar="TZ", help="the zone of times that carry none, and of the days: Europe/Berlin")
    add(
        "--where",
        action="append",
        default=[],
        metavar="HEADER=VALUE",
        help="keep only such rows; twice on a header is either",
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


def series_from_arguments(args: argparse.Namespace, case: "Case") -> "Timetable":
    # Every command builds this parser, and only this one needs the readers.
    from chped_gui.files.series.loading import load_series

    with asking_by_flags():
        return load_series(case, *args.series, on_note=tell, **vars(choices_from_arguments(args)))


def tell(note: Note) -> None:
    """Say how a file was read, on stderr and in the JSON."""
    is_warning = note.kind == "warning"
    flag = f" See {flag_for(note.topic)}." if note.topic else ""
    remark(
        note.text, is_warning=is_warning, shown=f"{'Warning' if is_warning else 'Note'}: {note.text}{flag}"
    )


@contextmanager
def asking_by_flags() -> Iterator[None]:
    try:
        yield
    except ChoiceNeededError as need:
        flags = " or ".join(map(flag_for, (need.topic, *need.also)))
        raise InputError(need.worded(f"with {flags}")) from None


def flag_for(topic: Topic) -> str:
    role = role_of_unit(topic)
    return FLAGS.get(topic) or (f'--unit "{role}=…"' if role else f'--column "{topic}=…"')


def _pairs(flag: str, texts: list[str], example: str) -> dict[str, str]:
    """An item's name may hold an equals sign, and so may a header: the cut comes after `.key`."""
    pairs = {}
    for text in texts:
        parts = re.fullmatch(r"([^.=]+|.+?\.\w+ *)=(.+)", text, re.DOTALL)
        if parts is None:
            raise InputError(f'{flag} {text[:100]!r} is not understood. Write it as {flag} "{example}".')
        pairs[parts[1].strip()] = parts[2].strip()
    return pairs


def table_choices(args: argparse.Namespace) -> Choices:
    if args.day and (args.first_day or args.last_day):
        raise InputError("--day cannot go with --from or --to. Give one day, or a range.")
    return Choices(
        columns=_pairs("--column", args.column, "Gas.price=TTF (EUR/MWh)"),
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
        encoding=args.encoding,
    )


def choices_from_arguments(args: argparse.Namespace) -> Choices:
    table, units = table_choices(args), (args.power_unit, args.heat_unit, args.price_unit)
    return replace(
        table,
        columns={
            **{role: name for role in ROLES if (name := getattr(args, role)) is not None},
            **table.columns,
        },
        units={role: unit for role, unit in zip(ROLES, units, strict=True) if unit}
        | _pairs("--unit", args.unit, "Gas.price=p/therm"),
        partial=args.partial,
        fill=args.fill,
        running_total=args.running_total and args.running_total == "yes",
        exchange_rates=rates_from_text(args.exchange_rate),
    )


def day_argument(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a day. Write it as 2026-01-12.") from None


def _time(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time. Write it as '2026-01-12 06:00'.") from None
