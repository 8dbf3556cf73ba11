"""What a user may decide about series files, and the error that asks for one such decision."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, Self

from chped_gui.files.tables.cells import Table
from chped_gui.model.errors import InputError

Role = Literal["power_demand", "heat_demand", "price"]
ROLES: dict[Role, str] = {"power_demand": "power demand", "heat_demand": "heat demand", "price": "price"}
NO_COLUMN = "none"

DateOrder = Literal["day-first", "month-first", "year-first"]
Mark = Literal["start", "end"]
Topic = (
    Role
    | Literal[
        "time_column",
        "where",
        "timezone",
        "date_order",
        "decimal",
        "step",
        "start",
        "mark",
        "days",
        "partial",
    ]
)

DEMAND_UNITS = ("MW", "kW", "GW", "MWh", "kWh", "GWh")
DECIMAL_MARKS = {"point": ".", "comma": ","}
MAX_STEP_MINUTES = 24 * 60
_LONGEST_OPTION = 300


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Whatever is left empty is read from the files, or asked for where they do not tell."""

    columns: Mapping[Role, str] = field(default_factory=dict)
    """A header, `file: header` where two files share it, or `NO_COLUMN`."""
    units: Mapping[Role, str] = field(default_factory=dict)
    """A demand's unit, in place of its header's."""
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


class SeriesError(InputError):
    """A fault in a series file, which can say where to look."""

    table: Table | None = None
    row: int | None = None

    def at(self, table: Table, row: int | None = None) -> Self:
        self.table, self.row = table, row
        return self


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
            shown = [repr(option[:_LONGEST_OPTION]) for option in self.options[:most]]
            request += (": " if self.closed else ", for example ") + ", ".join(shown)
            if len(self.options) > len(shown):
                request += f" and {len(self.options) - len(shown):,} more"
        return f"{self.problem} {request}."


@dataclass(frozen=True)
class Note:
    """How the files were read. A warning is about something that the user may not have meant."""

    text: str
    kind: Literal["note", "warning", "column"] = "note"
