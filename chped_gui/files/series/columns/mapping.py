"""Which columns give the demands, the price and any other value that varies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from chped_gui.files.series.choices import NO_COLUMN, ROLES, ChoiceNeededError, Choices, Note, Role
from chped_gui.files.series.columns.candidates import CandidateColumn, Parts, candidates_in, candidates_named
from chped_gui.files.series.columns.reserves import gives, rows_for
from chped_gui.files.series.columns.targets import IMBALANCE_PRICE, PRICE_FORECAST, Target, Targets
from chped_gui.files.series.columns.unused import (
    lookalikes_in,
    notes_on_columns,
    notes_on_unused,
    unsettled_sales,
)
from chped_gui.files.series.columns.vocabulary import (
    demand_factor,
    names_flow,
    names_power_market,
    names_ratio,
)
from chped_gui.files.series.columns.weather import guess_weather
from chped_gui.files.series.sheet import Sheet, is_missing
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.tables.currencies import same_currency
from chped_gui.files.tables.headers import parse_header
from chped_gui.files.tables.hints import listed, quoted
from chped_gui.files.tables.units import money_in
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case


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
    candidates = candidates_in(sheets, targets)
    questions: list[InputError] = []
    chosen = _chosen(choices, targets, questions)
    parts: Parts = {}
    for role, name in chosen.items():
        found = _in_currency(candidates_named(name, candidates), targets.case)
        if _can_join(found):
            parts[role] = found
        elif found:
            questions.append(ask_column(role, f"{len(found)} columns are named {quoted(name)}.", found))
        elif name.casefold() != NO_COLUMN:
            problem = f"{_subject(sheets)} no column of values named {quoted(name)}."
            questions.append(ask_column(role, problem, candidates))
    # Once the user names a column of a file, its others are taken only on their headers' clear word.
    steered = {candidate.sheet.file for found in parts.values() for candidate in found}
    questions += _add_recognised(parts, candidates, chosen, steered, targets)
    questions += _add_reserves(parts, candidates, chosen, choices, targets)
    given = {*parts, *chosen, *(["price"] if PRICE_FORECAST in parts else [])}
    open_roles = [role for role in ROLES if role not in given]
    unused = [c for c in _spare(candidates, parts) if c.column.kind != "empty" or c.miss]
    questions += filter(None, (_misnamed(candidate, chosen, choices) for candidate in unused))
    spare = [c for c in unused if (c.column.kind != "text" or c.guess) and not c.sheet.plan_lengths]
    giving = {candidate.sheet.file for found in parts.values() for candidate in found}
    idle = list({sheet.file: sheet for sheet in reversed(sheets) if sheet.file not in giving}.values())
    lookalikes = lookalikes_in(spare, targets, parts)
    possible = _possible_demands(spare, parts, targets)
    question = next(iter(questions), None) or _doubt(open_roles, possible, steered, targets)
    if question is None and not (len(sheets) == 1 and _only_times(sheets[0])):
        question = next(
            filter(None, (_unused_file(sheet, unused, chosen, lookalikes) for sheet in idle)), None
        )
    ordered = {role: parts[role] for role in dict.fromkeys([*ROLES, *parts]) if role in parts}
    notes = notes_on_columns(ordered, lookalikes, targets)
    # A column that bears its value's name, and gives way to another, is no news.
    left = [c for c in spare if not (c.guess and c.column.header == c.guess.role and c.guess.role in chosen)]
    notes += notes_on_unused(left, possible, [] if targets.is_history else open_roles)
    notes += [Note(text, "warning") for text in unsettled_sales(left, targets)]
    notes += [Note(f"Nothing is taken from {sheet.name}.", "warning") for sheet in idle if giving]
    return ColumnMapping(candidates, ordered, question, tuple(notes))


def _add_recognised(
    parts: Parts,
    candidates: Sequence[CandidateColumn],
    chosen: dict[Role, str],
    steered: set[str],
    targets: Targets,
) -> list[InputError]:
    """Add the columns that their headers tell. Returns the questions where several could be meant."""
    questions: list[InputError] = []
    fixed = {candidate.sheet.file for role in ROLES for candidate in parts.get(role, ())}
    guessed = dict.fromkeys([*ROLES, *(candidate.guess.role for candidate in candidates if candidate.guess)])
    for role in (role for role in guessed if role not in chosen):
        spare = _spare(candidates, parts)
        if targets.all[role].is_weather:
            parts |= {role: best} if (best := _best_of_each_file(role, spare)) else {}
            continue
        found = _recognised(role, spare, steered, targets.case)
        beside = [] if found else _recognised(role, spare, fixed, targets.case)
        is_needless = role == PRICE_FORECAST and not targets.is_history and "price" in {*parts, *chosen}
        if is_needless and ("price" not in parts or not _can_join(found or beside)):
            continue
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
            # The headers may mislead, so a column of which nothing is known is an option too.
            others = [c for c in spare if c.is_unknown and not c.column.unit]
            topic = "price" if role == PRICE_FORECAST and not targets.is_history else role
            questions.append(ask_column(topic, problem, [*found, *others]))
    return questions


def _best_of_each_file(role: Role, spare: Sequence[CandidateColumn]) -> list[CandidateColumn]:
    """A weather service may give several models' values. The first with the most of them will do."""

    def merit(candidate: CandidateColumn) -> tuple[int, int]:
        assert candidate.guess is not None
        count = sum(not is_missing(cell) for cell in candidate.sheet.cells(candidate.column))
        return ("likely", "clear", "known", "exact").index(candidate.guess.certainty), count

    fitting = [c for c in spare if c.guess and c.guess.role == role]
    files = dict.fromkeys(c.sheet.file for c in fitting)
    best = [max((c for c in fitting if c.sheet.file == file), key=merit) for file in files]
    return [
        c
        for c in fitting
        if any(c.sheet.file == b.sheet.file and c.column.header == b.column.header for b in best)
    ]


def _add_reserves(
    parts: Parts,
    candidates: Sequence[CandidateColumn],
    chosen: dict[Role, str],
    choices: Choices,
    targets: Targets,
) -> list[InputError]:
    """One column may give several reserves' prices, each in its own rows."""
    questions: list[InputError] = []
    reserves = [target for target in targets.all.values() if target.is_reserve]
    free = _spare(candidates, {role: own for role, own in parts.items() if not targets.all[role].is_reserve})

    def shares(target: Target, other: Target, candidate: CandidateColumn) -> bool:
        rows = (rows_for(candidate.sheet, each, choices.where) for each in (target, other))
        return target is not other and len(set(rows)) == 1

    fitting = {
        target.name: [
            c
            for c in free
            if target.name.endswith(f".{c.reserve_key}") and gives(c.sheet, c.column, target)
            if not any(c in parts.get(other.name, ()) and shares(target, other, c) for other in reserves)
        ]
        for target in reserves
        if target.name not in chosen and target.name not in parts
    }
    for name, own in fitting.items():
        target, found = targets.all[name], _in_currency(own, targets.case)
        rivals = [
            other
            for other, theirs in fitting.items()
            if any(c in theirs and shares(target, targets.all[other], c) for c in found)
        ]
        if rivals:
            problem = f"{found[0].place} does not say whether it gives {name} or {rivals[0]}."
            questions.append(ask_column(name, problem, found, also=rivals[:1]))
        elif _can_join(found):
            parts[name] = found
        elif found:
            problem = f"{_subject([found[0].sheet])} {len(found)} columns that could be the {target.noun}."
            questions.append(ask_column(name, problem, found))
    return questions


def _possible_demands(spare: list[CandidateColumn], parts: Parts, targets: Targets) -> list[CandidateColumn]:
    """The other columns of a weather service's or a market's file are its own figures, and no demand."""

    def files_giving(is_such: Callable[[Target], bool]) -> set[str]:
        return {c.sheet.file for role, own in parts.items() if is_such(targets.all[role]) for c in own}

    of_markets = files_giving(lambda target: target.is_reserve or target.name == IMBALANCE_PRICE)
    of_weather = files_giving(lambda target: target.is_weather)
    return [
        c
        for c in spare
        if c.sheet.file not in of_markets
        if c.sheet.file not in of_weather
        or names_flow(c.column.header)
        or (not c.column.unit and sum(other.sheet is c.sheet for other in spare) == 1)
        or (c.column.unit and demand_factor(c.column.unit))
    ]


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
    if exact := [candidate for candidate, certainty in fitting if certainty in ("exact", "known")]:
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


def _doubt(
    open_roles: list[Role], spare: list[CandidateColumn], steered: set[str], targets: Targets
) -> InputError | None:
    """A column that may be meant for a role that is still open."""
    for candidate in spare:
        if candidate.guess and candidate.guess.certainty == "misspelt" and candidate.guess.role in open_roles:
            role, header = candidate.guess.role, quoted(candidate.column.header)
            problem = f"{candidate.sheet.table.source}: the column {header} looks like {role!r} misspelt."
            return ask_column(role, problem, [candidate], "Correct the header, or choose")
    unknown = [c for c in spare if c.is_unknown and c.sheet.file not in steered]
    # With both demands settled, a warning does for what is left: without a price there is merely no trade.
    if not unknown or open_roles in ([], ["price"]):
        return None
    if all(candidate.column.unit and demand_factor(candidate.column.unit) for candidate in unknown):
        open_roles = [role for role in open_roles if role != "price"]
    where = _subject(list(dict.fromkeys(candidate.sheet for candidate in unknown)))
    what = f"a column, {quoted(unknown[0].name)}," if len(unknown) == 1 else f"{len(unknown):,} columns"
    problem = f"{where} {what} that could be the {' or the '.join(ROLES[role] for role in open_roles)}."
    problem = " ".join([problem, *unsettled_sales(unknown, targets)])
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
    if any(guess_weather(c.column.header, c.column.unit) for c in own) and not any(
        c.guess or demand_factor(c.column.unit or "1") for c in own
    ):
        problem += " No rule of the calendar follows its weather."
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
