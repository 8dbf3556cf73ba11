"""What a user may decide about series files, and the error that asks for one such decision."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from typing import Any, Literal, Self, get_args

from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.numbers import parse_number
from chped_gui.model.errors import InputError

Role = str
"""The name of a value that varies: one of `ROLES`, or another such as `Gas.price`."""
ROLES: dict[Role, str] = {"power_demand": "power demand", "heat_demand": "heat demand", "price": "price"}
NO_COLUMN = "none"

DateOrder = Literal["day-first", "month-first", "year-first"]
Mark = Literal["start", "end"]
Fill = Literal["hold", "linear"]
FILLS: tuple[Fill, ...] = get_args(Fill)
Topic = str
"""What a question is about: one of `TOPICS`, a role's column, or a `unit_topic`."""
TOPICS = (
    *("column", "time_column", "where", "timezone", "date_order", "decimal", "step", "start", "mark"),
    *("days", "partial", "fill", "running_total", "exchange_rate", "encoding"),
)
_UNIT_OF = "unit of "

DECIMAL_MARKS = {"point": ".", "comma": ","}
MAX_STEP_MINUTES = 24 * 60
_LONGEST_OPTION = 300


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Whatever is left empty is read from the files, or asked for where they do not tell."""

    columns: Mapping[Role, str] = field(default_factory=dict)
    """A header, `file: header` where two files share it, or `NO_COLUMN`."""
    units: Mapping[Role, str] = field(default_factory=dict)
    """A column's unit, in place of the file's."""
    time_columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    """Filters written `header=value`."""
    timezone: str | None = None
    date_order: DateOrder | None = None
    decimal: str | None = None
    """A key of `DECIMAL_MARKS`."""
    step_minutes: float | None = None
    start: datetime | None = None
    mark: Mark | None = None
    first_day: date | None = None
    last_day: date | None = None
    partial: bool = False
    """Whether the chosen days may reach past the ends of the files."""
    fill: Fill | None = None
    running_total: bool | None = None
    """Whether a demand that only ever rises is a meter's running total."""
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    """The case's currency for one of another, by that one's name; under "" for whichever is foreign."""
    encoding: str | None = None


def unit_topic(role: Role) -> Topic:
    return _UNIT_OF + role


def role_of_unit(topic: Topic) -> Role | None:
    return topic.removeprefix(_UNIT_OF) if topic.startswith(_UNIT_OF) else None


def rates_from_text(texts: Iterable[str]) -> dict[str, float]:
    """Each is `0.134` or `DKK=0.134`."""
    pairs = (text.rpartition("=") for text in texts)
    return {name.strip(): parse_number(rate, "," if "," in rate else ".") for name, _, rate in pairs}


def choices_to_json(choices: Choices) -> dict[str, Any]:
    """Only those that were made."""

    def plain(value: object) -> object:
        if isinstance(value, date):
            return value.isoformat()
        return (
            dict(value) if isinstance(value, Mapping) else list(value) if isinstance(value, tuple) else value
        )

    made = ((info.name, getattr(choices, info.name)) for info in fields(Choices))
    return {key: plain(value) for key, value in made if value != getattr(Choices(), key)}


def choices_from_json(data: Mapping[str, Any]) -> Choices:
    try:
        return Choices(**{key: _FROM_JSON[key](value) for key, value in data.items()})
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError("The saved choices about the series are damaged. Open its files again.") from None


def _one_of(*options: object) -> Callable[[object], object]:
    return lambda value: options[options.index(value)]


def _texts(values: list[str]) -> tuple[str, ...]:
    return tuple(map(str, list.copy(values)))


_FROM_JSON: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("columns", "units"), lambda found: {key: str(name) for key, name in found.items()}),
    **dict.fromkeys(("time_columns", "where"), _texts),
    **dict.fromkeys(("timezone", "encoding"), str),
    **dict.fromkeys(("first_day", "last_day"), date.fromisoformat),
    **dict.fromkeys(("partial", "running_total"), _one_of(True, False)),
    "date_order": _one_of(*get_args(DateOrder)),
    "decimal": _one_of(*DECIMAL_MARKS),
    "mark": _one_of(*get_args(Mark)),
    "fill": _one_of(*FILLS),
    "step_minutes": float,
    "start": datetime.fromisoformat,
    "exchange_rates": lambda found: {key: float(rate) for key, rate in found.items()},
}


class SeriesError(InputError):
    """A fault in a series file, which can say where to look."""

    table: Table | None = None
    row: int | None = None

    def at(self, table: Table, row: int | None = None) -> Self:
        self.table, self.row = table, row
        return self


class NoValuesError(InputError):
    """A service's reply that it has nothing for the days asked for."""


class ChoiceNeededError(SeriesError):
    """The files do not say enough. The command line and the window each name their way to answer.

    `options` are all that there are if `closed`, else examples. Choosing one of `also` may answer as well.
    `day_before` is the last day before a fault in the rows.
    """

    def __init__(
        self,
        topic: Topic,
        problem: str,
        request: str,
        options: Sequence[str] = (),
        *,
        closed: bool = True,
        also: Sequence[Topic] = (),
        day_before: date | None = None,
    ) -> None:
        self.topic = topic
        self.problem = problem
        self.request = request
        self.options = tuple(options)
        self.closed = closed
        self.also = tuple(also)
        self.day_before = day_before
        super().__init__(self.worded())

    def worded(self, means: str = "", most: int = 60) -> str:
        """The whole message, with `means` such as "with --timezone" after the request."""
        request = f"{self.request} {means}".rstrip()
        if self.options:
            # Not cut short like other quoted text: the user has to type one of these.
            shown = [_as_typed(option[:_LONGEST_OPTION]) for option in self.options[:most]]
            request += (": " if self.closed else ", for example ") + ", ".join(shown)
            if len(self.options) > len(shown):
                request += f" and {len(self.options) - len(shown):,} more"
        return f"{self.problem} {request}."


def _as_typed(option: str) -> str:
    """In quotes, but with no escapes, which would not match when typed."""
    text = "".join(filter(str.isprintable, " ".join(option.split())))
    return f'"{text}"' if "'" in text else f"'{text}'"


@dataclass(frozen=True)
class Note:
    """How the files were read. A warning is about something that the user may not have meant."""

    text: str
    kind: Literal["note", "warning", "column"] = "note"
    topic: Topic | None = None
    """The choice that would put right what a warning is about."""
