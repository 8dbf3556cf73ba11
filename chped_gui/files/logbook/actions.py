"""What commands and the window do with a logbook, as functions of a `Memory`: one moment's view of it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.case.store import is_example
from chped_gui.files.logbook.importing import Import, imports_of
from chped_gui.files.series.choices import Choices
from chped_gui.files.series.formats.opening import open_sheets
from chped_gui.files.series.origin import Origin
from chped_gui.files.series.sheet import Sheet
from chped_gui.formulation.accounts import Owner
from chped_gui.logbook import database
from chped_gui.logbook.clock import Clock
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import new_names, plant_digest, roster_of
from chped_gui.logbook.replanning import Proposal, drafts_of
from chped_gui.logbook.store import Draft, Entry
from chped_gui.model.errors import InputError
from chped_gui.model.zones import find_zone
from chped_gui.operations.keeping import keep_plan, restore_plan
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.plant.problem import owner_of
from chped_gui.trading.bids import Bid

SUFFIX = ".logbook"


def logbook_path(case_path: str | Path) -> Path:
    if is_example(case_path):
        raise InputError(
            f"A logbook lies beside its case, and {str(case_path)!r} is no file. "
            "Save the plant first, as with `chped convert engine-town plant.json`."
        )
    if Path(case_path).suffix.casefold() == SUFFIX:
        raise InputError(f"{case_path} is a logbook. Give the case that it lies beside.")
    return Path(case_path).with_suffix(SUFFIX)


def open_memory(case_path: str | Path, case: Case, now: datetime | None = None) -> Memory:
    """The logbook beside a valid case as it was known at `now`; without, all of it at the computer's time."""
    clock = _stated_clock(case)
    return Memory(
        logbook_path(case_path), case, now or datetime.now().astimezone(), clock, as_known=bool(now)
    )


def _stated_clock(case: Case) -> Clock | None:
    """The plant's, else the zone that its saved timetable was read in."""
    if case.zone or case.timetable is None:
        return Clock(case.zone) if case.zone else None
    chosen = find_zone(str(Origin.parse(case.timetable.origin).choices.get("timezone", "")))
    clock = Clock(chosen or case.timetable.times[0].tzinfo)
    return clock if clock.is_local and "/" in clock.name else None


def preview(
    memory: Memory,
    files: Sequence[str | Path | Sequence[Sheet]],
    choices: Choices | None = None,
    *,
    forecast: bool = False,
    readings: bool | None = None,
) -> list[Import]:
    """What these files or open sheets would add. Raises `ChoiceNeededError` for what they do not say."""
    if not files:
        raise InputError("No file is given. Name one or more.")
    choices = choices or Choices()
    sheets = [
        open_sheets([file], choices.encoding) if isinstance(file, str | Path) else file for file in files
    ]
    return imports_of(memory, sheets, choices, forecast=forecast, readings=readings)


def add(memory: Memory, imports: Sequence[Import]) -> list[Import]:
    """Add them, all or none, and give them with their entries' numbers."""
    numbers = memory.add([each.draft for each in imports])
    return [replace(each, entry=number) for each, number in zip(imports, numbers, strict=True)]


def take_back(memory: Memory, number: int) -> Entry:
    """Let an import, a plan or a bid no longer count. It stays in the file, and in earlier moments."""
    entry = next((entry for entry in memory.snapshot.entries if entry.id == number), None)
    if entry is None or entry.kind not in ("import", "plan", "bid"):
        is_gone = number in memory.snapshot.taken_back
        problem = "was taken back already" if is_gone else "is no import, plan or bid"
        raise InputError(f"Entry {number} of {memory.path} {problem}. `chped log CASE` lists the entries.")
    memory.add([Draft("take back", entry.source, details={"entry": number})])
    return entry


def issue_plan(memory: Memory, proposal: Proposal) -> Proposal:
    """Make it the plan in force."""
    return replace(proposal, entry=memory.add(drafts_of(memory, proposal, plan_document(proposal.plan)))[-1])


def plan_document(plan: Plan) -> str:
    """A plan with its case, but without the sources, which may hold secrets."""
    return case_to_json(keep_plan(replace(plan.problem.case, sources=()), plan))


def plan_in_force(memory: Memory, time: datetime | None = None) -> Plan | None:
    """The last issued plan that covers this time, by default now, for the plant as it was then."""
    second = memory.now_s if time is None else memory.clock.seconds(time)
    if (entry := memory.snapshot.last("plan", second, second + 1)) is None:
        return None
    restored = restore_plan(case_from_json(memory.snapshot.document(entry), str(memory.path)))
    if restored.plan is None:
        raise InputError(f"{memory.path}, entry {entry.id}: {restored.note}")
    return restored.plan


def issue_bid(memory: Memory, bid: Bid) -> int:
    """Keep a bid, to be cleared when its prices arrive, and return its entry's number."""
    return memory.add([bid_draft(memory, bid)])[0]


def bid_draft(memory: Memory, bid: Bid) -> Draft:
    starts, ends = replace(bid, times=tuple(map(memory.clock.local, bid.times))).spans
    span = int(starts[0]), int(ends[-1])
    details = {"plant": plant_digest(memory.case)}
    return Draft("bid", details=details, document=json.dumps(bid.to_dict()), span=span)


def rename(memory: Memory, names: Mapping[str, str]) -> None:
    """Give the history of each old name to the item that has the new one in the memory's case."""
    items, old_names = [item for item in memory.case.items(calendar=False) if item.name], dict[Owner, str]()
    for old, new in names.items():
        if not (own := {owner_of(item): old for item in items if item.name == new}):
            raise InputError(f"The case has nothing named {new!r}. Rename it in the case first.")
        old_names |= own
    renamed = {old: new for old, new in new_names(memory.case, old_names).items() if old != new}
    if memory.snapshot.all_entries and renamed:
        memory.add([], renamed)


def after_saving(
    case: Case, old_path: Path | None, path: Path, renames: Mapping[str, str] | None = None
) -> None:
    """Take the logbook along to where a case was just saved, and note its items, to know them if renamed.

    `renames` has the new names by the old, of items whose other data may have changed too.
    """
    if old_path is not None:
        take_along(old_path, path)
    if logbook_path(path).exists():
        memory = open_memory(path, case)
        names = {item.name for item in case.items(calendar=False)}
        if kept := {old: new for old, new in (renames or {}).items() if new in names}:
            rename(memory, kept)
            memory = memory.again()
        if memory.snapshot.settings.get("roster") != roster_of(case):
            memory.add([])


def take_along(case_path: str | Path, new_path: str | Path) -> None:
    """Copy a case's logbook, if it has one, to beside its new file. One that is there is never replaced."""
    if is_example(case_path) or not (path := Path(case_path).with_suffix(SUFFIX)).exists():
        return
    target = logbook_path(new_path)
    if not target.exists():
        database.copy(path, target)
    elif not target.samefile(path):
        raise InputError(
            f"The logbook was not taken along, since {target} is there already and now serves this case. "
            f"To use {path} instead, move that one away and copy it there."
        )
