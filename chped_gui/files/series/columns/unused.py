"""What is said of the columns that were taken on a guess, and of those that were left."""

from chped_gui.files.series.choices import Note, Role
from chped_gui.files.series.columns.candidates import CandidateColumn, Parts
from chped_gui.files.series.columns.targets import SOLD, Targets
from chped_gui.files.series.columns.vocabulary import names_cop, names_flow, names_sale
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import listed, quoted

_LEAST_PUMP_COP = 1.2
"""An electric boiler has a COP too, but it is about 1 and does not vary."""


def lookalikes_in(
    spare: list[CandidateColumn], targets: Targets, parts: Parts
) -> list[tuple[CandidateColumn, Role]]:
    """`Gas price` or `COP` is not taken unasked, but the user may well think so."""
    cops = {
        name: target.varying.value or 0
        for name, target in targets.all.items()
        if target.varying and name.endswith(".cop") and name not in parts
    }
    pumps = [name for name in cops if cops[name] >= _LEAST_PUMP_COP]
    found = []
    for candidate in spare:
        header = candidate.column.header
        meant = targets.resembled_by(header)
        if not meant and names_cop(header):
            named = [role for role in cops if normalise(role.removesuffix(".cop")) in normalise(header)]
            meant = max(named, key=len, default=max(pumps, key=cops.__getitem__, default=None))
        if meant and "." in meant and meant not in parts:
            found.append((candidate, meant))
    return found


def notes_on_columns(
    parts: Parts, lookalikes: list[tuple[CandidateColumn, Role]], targets: Targets
) -> list[Note]:
    notes = [
        Note(f"The {targets.all[role].noun} is {quoted(c.column.header)} of {c.sheet.name}.", "column")
        for role, found in parts.items()
        for c in found
        if not c.says(role)
    ]
    notes += [
        Note(
            f"{quoted(c.column.header)} is not taken for {meant}: the case's value is used.", "warning", meant
        )
        for c, meant in lookalikes
    ]
    return notes


def unsettled_sales(spare: list[CandidateColumn], targets: Targets) -> list[str]:
    """The remedy for a column of volumes sold that is left because the plant settles none."""
    if SOLD not in targets.all or targets.settles_sales:
        return []
    return [
        f"{quoted(c.column.header)} is taken as a volume sold only if the case's market has an imbalance_fee."
        for c in spare
        if names_sale(c.column.written)
    ][:1]


def notes_on_unused(
    spare: list[CandidateColumn], possible: list[CandidateColumn], lacking: list[Role]
) -> list[Note]:
    """It is a warning if one of the `possible` columns looks like a value that the plan is `lacking`."""
    text = f"Not used: {listed(dict.fromkeys(c.name for c in spare), 12)}."
    return (
        [Note(text, "warning" if any(_could_give(c, lacking) for c in possible) else "note")] if spare else []
    )


def _could_give(candidate: CandidateColumn, roles: list[Role]) -> bool:
    """Whether it looks like one of these values, which no column gives."""
    if candidate.guess:
        return candidate.guess.role in roles
    if not candidate.is_unknown:
        return False
    if names_flow(candidate.column.header):
        return roles not in ([], ["price"])
    return bool(roles) and not candidate.column.unit
