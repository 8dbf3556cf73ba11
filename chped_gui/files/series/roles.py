"""Which column gives the power demand, the heat demand and the price."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from chped_gui.files.series.choices import NO_COLUMN, ROLES, ChoiceNeededError, Choices, Note, Role
from chped_gui.files.series.sheet import Column, Sheet, columns_named
from chped_gui.files.series.time_columns import time_options
from chped_gui.files.series.vocabulary import Guess, demand_factor, guess_role, is_aside, is_price_unit
from chped_gui.files.tables.cells import cell_text
from chped_gui.files.tables.headers import conversion_factor, is_unit
from chped_gui.files.tables.hints import listed, quoted
from chped_gui.model.errors import InputError

_WITHOUT: dict[Role, str] = {
    "power_demand": "the case's power demand is used",
    "heat_demand": "the case's heat demand is used",
    "price": "there is no trade",
}


@dataclass(frozen=True)
class Offer:
    """A column that could give values. `name` is its header, after its file's name if others share it."""

    sheet: Sheet
    column: Column
    name: str
    guess: Guess | None

    @property
    def full_name(self) -> str:
        return f"{self.sheet.name}: {self.column.header}"

    @property
    def unit(self) -> str:
        return self.column.unit if is_unit(self.column.unit) else self.sheet.title_unit


@dataclass(frozen=True)
class Casting:
    """The columns found so far. While there is a `question`, they are only fit to show."""

    offers: tuple[Offer, ...]
    columns: dict[Role, Offer]
    question: InputError | None
    notes: tuple[Note, ...] = ()


def cast_roles(sheets: Sequence[Sheet], choices: Choices) -> Casting:
    offers = _offers(sheets)
    columns: dict[Role, Offer] = {}
    questions: list[InputError] = []
    for role, name in choices.columns.items():
        found = _named(name, offers)
        if len(found) == 1:
            columns[role] = found[0]
        elif found:
            questions.append(_ask(role, f"{len(found)} columns are named {quoted(name)}.", found))
        elif name.casefold() != NO_COLUMN:
            questions.append(
                _ask(role, f"{_subject(sheets)} no column of values named {quoted(name)}.", offers)
            )
    # Once the user names a column of a file, its others are taken only on their headers' clear word.
    steered = {offer.sheet.file for offer in columns.values()}
    for role in (role for role in ROLES if role not in choices.columns):
        found = _recognised(role, [offer for offer in offers if offer not in columns.values()], steered)
        if len(found) == 1:
            columns[role] = found[0]
        elif found:
            where = _subject(list(dict.fromkeys(offer.sheet for offer in found)))
            questions.append(
                _ask(role, f"{where} {len(found)} columns that could be the {ROLES[role]}.", found)
            )
    open_roles = [role for role in ROLES if role not in columns and role not in choices.columns]
    spare = [offer for offer in offers if offer not in columns.values() and offer.column.kind != "empty"]
    giving = {offer.sheet.file for offer in columns.values()}
    idle = list({sheet.file: sheet for sheet in reversed(sheets) if sheet.file not in giving}.values())
    question = next(iter(questions), None) or _doubt(open_roles, spare, steered)
    if question is None and not (len(sheets) == 1 and _only_times(sheets[0])):
        question = next(filter(None, (_unused_file(sheet, spare, choices) for sheet in idle)), None)
    ordered = {role: columns[role] for role in ROLES if role in columns}
    return Casting(offers, ordered, question, _notes(ordered, open_roles, spare, idle if giving else []))


def scale_of(role: Role, offer: Offer, choices: Choices) -> tuple[float, bool, Note | None]:
    """The factor to the project's unit, whether the values are energy in each period, and a word on it."""
    unit = choices.units.get(role) or offer.unit
    what = f"The {ROLES[role]}"
    if role == "price":
        factor, energy = conversion_factor(unit, "¤/MWh") or (1.0 if is_price_unit(unit) else None), False
    else:
        factor, energy = demand_factor(unit) or (None, False)
    if factor is None or (offer.column.unit and not unit):
        target = "per MWh" if role == "price" else "as MW"
        text = f"{what} is read {target}: {quoted(unit or offer.column.unit)} is not one of its units."
        return 1.0, False, Note(text, "warning" if unit else "note")
    if factor == 1 and not energy:
        return 1.0, False, None
    target = "a price per MWh" if role == "price" else "MW"
    return factor, energy, Note(f"{what} is converted from {unit}{' in each period' * energy} to {target}.")


def _offers(sheets: Sequence[Sheet]) -> tuple[Offer, ...]:
    found = []
    for sheet in sheets:
        timing = {column for option in time_options(sheet) for column in option.columns}
        for column in sheet.columns:
            guess = guess_role(column.written, sheet.title_unit)
            # A known header with nothing usable below it is a fault to name, not a column to pass over.
            named = guess and guess.certainty in ("exact", "misspelt")
            blank = column.kind == "empty" and guess
            if (
                column not in timing
                and not _is_row_index(sheet, column)
                and (column.kind == "number" or named or blank)
            ):
                found.append(Offer(sheet, column, column.header, guess))
    counts = Counter(offer.name for offer in found)
    return tuple(
        offer if counts[offer.name] == 1 else replace(offer, name=offer.full_name) for offer in found
    )


def _is_row_index(sheet: Sheet, column: Column) -> bool:
    """The 0, 1, 2 without a header that data frames write before their own columns."""
    if column.index or column.written or not sheet.first_row:
        return False
    return all(cell_text(cell) == str(k) for k, cell in enumerate(sheet.cells(column)))


def _named(name: str, offers: Sequence[Offer]) -> list[Offer]:
    if full := [offer for offer in offers if offer.full_name == name]:
        return full
    columns = columns_named(name, [offer.column for offer in offers])
    return [offer for offer in offers if offer.column in columns]


def _recognised(role: Role, offers: Sequence[Offer], steered: set[str]) -> list[Offer]:
    fitting = [(offer, offer.guess.certainty) for offer in offers if offer.guess and offer.guess.role == role]
    if exact := [offer for offer, certainty in fitting if certainty == "exact"]:
        return exact
    # An empty price column is common in exports; an empty demand must not pass for the case's own.
    filled = [pair for pair in fitting if pair[0].column.kind != "empty"] or fitting
    unsteered = [
        offer for offer, certainty in filled if certainty != "misspelt" and offer.sheet.file not in steered
    ]
    clear = [offer for offer, certainty in filled if certainty == "clear" and offer.column.kind != "empty"]
    return unsteered or (clear if len(clear) == 1 else [])


def _doubt(open_roles: list[Role], spare: list[Offer], steered: set[str]) -> InputError | None:
    """A column that may be meant for a role that is still open."""
    for offer in spare:
        if offer.guess and offer.guess.certainty == "misspelt" and offer.guess.role in open_roles:
            role, header = offer.guess.role, quoted(offer.column.header)
            problem = f"{offer.sheet.table.source}: the column {header} looks like {role!r} misspelt."
            return _ask(role, problem, [offer], "Correct the header, or choose")
    unknown = [o for o in spare if not (o.guess or is_aside(o.column.header) or o.sheet.file in steered)]
    # With both demands settled, a warning does for what is left: without a price there is merely no trade.
    if not unknown or open_roles in ([], ["price"]):
        return None
    if all(offer.unit and demand_factor(offer.unit) for offer in unknown):
        open_roles = [role for role in open_roles if role != "price"]
    where = _subject(list(dict.fromkeys(offer.sheet for offer in unknown)))
    what = f"a column, {quoted(unknown[0].name)}," if len(unknown) == 1 else f"{len(unknown):,} columns"
    problem = f"{where} {what} that could be the {' or the '.join(ROLES[role] for role in open_roles)}."
    return _ask(open_roles[0], problem, unknown, also=open_roles[1:])


def _unused_file(sheet: Sheet, spare: list[Offer], choices: Choices) -> InputError | None:
    """A file that gives nothing is a slip, unless the user has chosen other columns for all that it has."""
    own = [offer for offer in spare if offer.sheet.file == sheet.file]
    if not own:
        return InputError(
            f"{sheet.table.source} has no column of numbers. A series file needs times and a demand or a "
            "price, as in the header time,power_demand,heat_demand,price."
        )
    roles = [offer.guess.role for offer in own if offer.guess] or list(ROLES)
    unchosen = [role for role in dict.fromkeys(roles) if role not in choices.columns]
    if not unchosen:
        return None
    problem = f"Nothing is taken from {sheet.table.source}."
    return _ask(unchosen[0], problem, own, "Leave the file out, or choose", unchosen[1:])


def _only_times(sheet: Sheet) -> bool:
    timing = time_options(sheet)[0].columns
    return bool(timing) and all(column in timing for column in sheet.columns)


def _ask(
    role: Role, problem: str, offers: Sequence[Offer], verb: str = "Choose", also: Sequence[Role] = ()
) -> ChoiceNeededError:
    names = [*(offer.name for offer in offers), NO_COLUMN]
    need = ChoiceNeededError(role, problem, f"{verb} the column", names, also=also)
    return need.at(offers[-1].sheet.table) if offers else need


def _subject(sheets: Sequence[Sheet]) -> str:
    return f"{sheets[0].table.source} has" if len(sheets) == 1 else "The files have"


def _notes(
    columns: dict[Role, Offer], open_roles: list[Role], spare: list[Offer], idle: list[Sheet]
) -> tuple[Note, ...]:
    notes = [
        Note(f"The {ROLES[role]} is {quoted(offer.column.header)} of {offer.sheet.name}.", "column")
        for role, offer in columns.items()
        if offer.guess != Guess(role, "exact")
    ]
    notes += [Note(f"Nothing is taken from {sheet.name}.", "warning") for sheet in idle]
    # Another area's price is no demand that the user could have meant.
    possible = [
        offer for offer in spare if not (offer.guess and offer.guess.role == "price" and "price" in columns)
    ]
    if possible and open_roles:
        effects = " and ".join(_WITHOUT[role] for role in open_roles)
        doubtful = any(not is_aside(offer.column.header) for offer in possible)
        text = f"Not used: {listed([offer.name for offer in possible], 3)}. So {effects}."
        notes.append(Note(text, "warning" if doubtful else "note"))
    return tuple(notes)
