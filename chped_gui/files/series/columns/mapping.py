"""Which columns give the demands, the price and any other value that varies."""

from collections.abc import Sequence
from dataclasses import dataclass

from chped_gui.files.series.choices import NO_COLUMN, ROLES, ChoiceNeededError, Choices, Note, Role
from chped_gui.files.series.columns.candidates import CandidateColumn, candidates_in, candidates_named
from chped_gui.files.series.columns.targets import Target, Targets
from chped_gui.files.series.columns.vocabulary import (
    demand_factor,
    is_aside,
    names_cop,
    names_power_market,
    names_ratio,
)
from chped_gui.files.series.sheet import Sheet
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.tables.currencies import same_currency
from chped_gui.files.tables.headers import normalise, parse_header
from chped_gui.files.tables.hints import listed, quoted
from chped_gui.files.tables.units import money_in
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case

_WITHOUT: dict[Role, str] = {
    "power_demand": "the case's power demand is used",
    "heat_demand": "the case's heat demand is used",
    "price": "there is no trade",
}


@dataclass(frozen=True)
class ColumnMapping:
    """The columns found so far. While there is a `question`, they are only fit to show.

    A value has several `parts` where files or sheets are to be joined.
    """

    candidates: tuple[CandidateColumn, ...]
    parts: dict[Role, list[CandidateColumn]]
    question: InputError | None
    notes: tuple[Note, ...] = ()


def map_columns(sheets: Sequence[Sheet], choices: Choices, targets: Targets) -> ColumnMapping:
    case = targets.case
    candidates = candidates_in(sheets, targets)
    questions: list[InputError] = []
    chosen = _chosen(choices, targets, questions)
    parts: dict[Role, list[CandidateColumn]] = {}
    for role, name in chosen.items():
        found = _in_currency(candidates_named(name, candidates), case)
        if _can_join(found):
            parts[role] = found
        elif found:
            questions.append(ask_column(role, f"{len(found)} columns are named {quoted(name)}.", found))
        elif name.casefold() != NO_COLUMN:
            problem = f"{_subject(sheets)} no column of values named {quoted(name)}."
            questions.append(ask_column(role, problem, candidates))
    # Once the user names a column of a file, its others are taken only on their headers' clear word.
    steered = {candidate.sheet.file for found in parts.values() for candidate in found}
    fixed = {candidate.sheet.file for role in ROLES for candidate in parts.get(role, ())}
    guessed = dict.fromkeys([*ROLES, *(candidate.guess.role for candidate in candidates if candidate.guess)])
    for role in (role for role in guessed if role not in chosen):
        found = _recognised(role, _spare(candidates, parts), steered, case)
        beside = [] if found else _recognised(role, _spare(candidates, parts), fixed, case)
        if role == "price" and not all(
            names_power_market(parse_header(c.column.header).name) for c in beside
        ):
            # Beside a fuel's price, another price per MWh may be the power's or another fuel's.
            names = listed([candidate.name for candidate in beside], 3)
            problem = f"{_subject([beside[0].sheet])} {names}, which could be the price."
            questions.append(ask_column(role, problem, beside))
        elif _can_join(found := found or beside):
            parts[role] = found
        elif found:
            where = _subject(list(dict.fromkeys(candidate.sheet for candidate in found)))
            problem = f"{where} {len(found)} columns that could be the {targets.all[role].noun}."
            questions.append(ask_column(role, problem, found))
    open_roles = [role for role in ROLES if role not in parts and role not in chosen]
    unused = [
        candidate
        for candidate in _spare(candidates, parts)
        if candidate.column.kind != "empty" or candidate.miss
    ]
    questions += filter(None, (_misnamed(candidate, chosen, choices) for candidate in unused))
    spare = [candidate for candidate in unused if candidate.column.kind != "text" or candidate.guess]
    spare = [candidate for candidate in spare if not candidate.sheet.plan_lengths]
    giving = {candidate.sheet.file for found in parts.values() for candidate in found}
    idle = list({sheet.file: sheet for sheet in reversed(sheets) if sheet.file not in giving}.values())
    lookalikes = _lookalikes(spare, [target for role, target in targets.all.items() if role not in parts])
    question = next(iter(questions), None) or _doubt(open_roles, spare, steered)
    if question is None and not (len(sheets) == 1 and _only_times(sheets[0])):
        question = next(
            filter(None, (_unused_file(sheet, unused, chosen, lookalikes) for sheet in idle)), None
        )
    ordered = {role: parts[role] for role in dict.fromkeys([*ROLES, *parts]) if role in parts}
    notes = [
        Note(
            f"The {targets.all[role].noun} is {quoted(candidate.column.header)} of {candidate.sheet.name}.",
            "column",
        )
        for role, found in ordered.items()
        for candidate in found
        if not candidate.says(role)
    ]
    notes += [Note(f"Nothing is taken from {sheet.name}.", "warning") for sheet in idle if giving]
    notes += [
        Note(
            f"{quoted(candidate.column.header)} is not taken for {meant}: the case's value is used.",
            "warning",
            meant,
        )
        for candidate, meant in lookalikes
    ]
    return ColumnMapping(
        candidates, ordered, question, (*notes, *_left_unused(ordered, open_roles, spare, case))
    )


def ask_column(
    role: Role,
    problem: str,
    candidates: Sequence[CandidateColumn],
    verb: str = "Choose",
    also: Sequence[Role] = (),
) -> ChoiceNeededError:
    names = [*(candidate.name for candidate in candidates), NO_COLUMN]
    need = ChoiceNeededError(role, problem, f"{verb} the column", names, also=also)
    return need.at(candidates[-1].sheet.table) if candidates else need


def _chosen(choices: Choices, targets: Targets, questions: list[InputError]) -> dict[Role, str]:
    """Under the values' own names. `none` may also be said of a name that the case lacks."""
    chosen = {}
    for role, name in choices.columns.items():
        try:
            chosen[targets[role].name] = name
        except InputError as error:
            if name.casefold() != NO_COLUMN:
                questions.append(error)
    return chosen


def _spare(
    candidates: Sequence[CandidateColumn], parts: dict[Role, list[CandidateColumn]]
) -> list[CandidateColumn]:
    taken = {id(candidate) for found in parts.values() for candidate in found}
    return [candidate for candidate in candidates if id(candidate) not in taken]


def _can_join(found: Sequence[CandidateColumn]) -> bool:
    return 0 < len(found) == len({candidate.sheet for candidate in found})


def _in_currency(found: list[CandidateColumn], case: Case | None) -> list[CandidateColumn]:
    """Without the columns that give the same again in another currency than the case's."""
    if case is None or len(found) < 2:
        return found
    marks = [
        ((candidate.sheet, parse_header(candidate.column.header).name), candidate.column.unit)
        for candidate in found
    ]
    native = [bool(money_in(unit)) and same_currency(money_in(unit), case.currency) for _, unit in marks]
    served = {what for (what, _), own in zip(marks, native, strict=True) if own}
    return [
        candidate
        for candidate, (what, unit), own in zip(found, marks, native, strict=True)
        if own or what not in served or not money_in(unit)
    ]


def _recognised(
    role: Role, candidates: Sequence[CandidateColumn], steered: set[str], case: Case | None
) -> list[CandidateColumn]:
    fitting = [
        (candidate, candidate.guess.certainty)
        for candidate in candidates
        if candidate.guess and candidate.guess.role == role
    ]
    if exact := [candidate for candidate, certainty in fitting if certainty == "exact"]:
        # A file that has nothing else to give is there to be joined.
        others = [candidate for candidate, certainty in fitting if certainty in ("clear", "likely")]
        given = {
            candidate.sheet.file for candidate in candidates if candidate.guess and candidate not in others
        }
        alone = [candidate for candidate in others if candidate.sheet.file not in given | steered]
        return _in_currency(
            [candidate for candidate, _ in fitting if candidate in exact or candidate in alone], case
        )
    # An empty price column is common in exports; an empty demand must not pass for the case's own.
    filled = [pair for pair in fitting if pair[0].column.kind != "empty"] or fitting
    unsteered = [
        candidate
        for candidate, certainty in filled
        if certainty != "misspelt" and candidate.sheet.file not in steered
    ]
    clear = [
        candidate
        for candidate, certainty in filled
        if certainty == "clear" and candidate.column.kind != "empty"
    ]
    clear = _in_currency(clear, case)
    return _in_currency(unsteered, case) or (clear if _can_join(clear) else [])


def _misnamed(candidate: CandidateColumn, chosen: dict[Role, str], choices: Choices) -> InputError | None:
    miss = candidate.miss
    if miss is None or miss.name in choices.columns or chosen.get(miss.nearest or "") == NO_COLUMN:
        return None
    problem = f"{candidate.place}: {miss.problem} {miss.remedy}"
    if miss.nearest and miss.nearest not in chosen:
        return ask_column(miss.nearest, problem, [candidate], "Correct the header, or choose")
    need = ChoiceNeededError(miss.name, problem, "Or leave the column out", [NO_COLUMN])
    return need.at(candidate.sheet.table)


def _doubt(open_roles: list[Role], spare: list[CandidateColumn], steered: set[str]) -> InputError | None:
    """A column that may be meant for a role that is still open."""
    for candidate in spare:
        if candidate.guess and candidate.guess.certainty == "misspelt" and candidate.guess.role in open_roles:
            role, header = candidate.guess.role, quoted(candidate.column.header)
            problem = f"{candidate.sheet.table.source}: the column {header} looks like {role!r} misspelt."
            return ask_column(role, problem, [candidate], "Correct the header, or choose")
    unknown = [
        c for c in spare if not (c.guess or c.miss or is_aside(c.column.header) or c.sheet.file in steered)
    ]
    # With both demands settled, a warning does for what is left: without a price there is merely no trade.
    if not unknown or open_roles in ([], ["price"]):
        return None
    if all(candidate.column.unit and demand_factor(candidate.column.unit) for candidate in unknown):
        open_roles = [role for role in open_roles if role != "price"]
    where = _subject(list(dict.fromkeys(candidate.sheet for candidate in unknown)))
    what = f"a column, {quoted(unknown[0].name)}," if len(unknown) == 1 else f"{len(unknown):,} columns"
    problem = f"{where} {what} that could be the {' or the '.join(ROLES[role] for role in open_roles)}."
    return ask_column(open_roles[0], problem, unknown, also=[*open_roles[1:], "column"])


def _unused_file(
    sheet: Sheet,
    spare: list[CandidateColumn],
    chosen: dict[Role, str],
    lookalikes: list[tuple[CandidateColumn, Role]],
) -> InputError | None:
    """A file that gives nothing is a slip, unless the user has chosen other columns for all that it has."""
    own = [candidate for candidate in spare if candidate.sheet.file == sheet.file]
    if not own:
        return InputError(
            f"{sheet.table.source} has no column of numbers. A series file needs times and a demand or a "
            "price, as in the header time,power_demand,heat_demand,price."
        )
    problem = f"Nothing is taken from {sheet.table.source}."
    roles = [candidate.guess.role for candidate in own if candidate.guess]
    roles += [meant for candidate, meant in lookalikes if candidate.sheet.file == sheet.file]
    if not roles and all(names_ratio(candidate.column.header) for candidate in own):
        return InputError(
            f"{problem} {quoted(own[0].column.header)} is no demand or price, and names no value of the "
            "case. Leave the file out, or head the column with a value's name."
        )
    unchosen = [role for role in dict.fromkeys(roles or ROLES) if role not in chosen]
    if not unchosen:
        return None
    return ask_column(unchosen[0], problem, own, "Leave the file out, or choose", [*unchosen[1:], "column"])


def _only_times(sheet: Sheet) -> bool:
    timing = time_options(sheet)[0].columns
    return bool(timing) and all(column in timing for column in sheet.columns)


def _subject(sheets: Sequence[Sheet]) -> str:
    return f"{sheets[0].table.source} has" if len(sheets) == 1 else "The files have"


def _lookalikes(spare: list[CandidateColumn], targets: list[Target]) -> list[tuple[CandidateColumn, Role]]:
    """`Gas price` or `COP` is not taken unasked, but the user may well think so."""
    spellings = {normalise(target.name): target.name for target in reversed(targets) if "." in target.name}
    # An electric boiler has a COP too, but it is about 1 and does not vary.
    cops = {t.name: t.varying.value or 0 for t in targets if t.varying and t.name.endswith(".cop")}
    found = []
    for candidate in spare:
        header = candidate.column.header
        meant = spellings.get(parse_header(header).name)
        if not meant and cops and names_cop(header):
            named = [role for role in cops if normalise(role.removesuffix(".cop")) in normalise(header)]
            meant = max(named, key=len, default=max(cops, key=cops.__getitem__))
        if meant:
            found.append((candidate, meant))
    return found


def _left_unused(
    parts: dict[Role, list[CandidateColumn]],
    open_roles: list[Role],
    spare: list[CandidateColumn],
    case: Case | None,
) -> list[Note]:
    if not spare:
        return []
    text = f"Not used: {listed(dict.fromkeys(candidate.column.header for candidate in spare), 20)}."
    # Another area's price is no demand that the user could have meant.
    possible = [
        candidate
        for candidate in spare
        if not (candidate.guess and candidate.guess.role == "price" and "price" in parts)
        if not names_ratio(candidate.column.header)
    ]
    if not (possible and open_roles):
        return [Note(text)]
    own_price = {"price": "the case's price is used"} if case and case.market.price is not None else {}
    effects = " and ".join((_WITHOUT | own_price)[role] for role in open_roles)
    doubtful = any(not is_aside(candidate.column.header) for candidate in possible)
    return [Note(f"{text} So {effects}.", "warning" if doubtful else "note")]
