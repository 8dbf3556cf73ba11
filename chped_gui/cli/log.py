"""`chped log`: add files to a plant's logbook; or list, correct or export it."""

import argparse
from typing import Any

from chped_gui.cli import options
from chped_gui.cli.console import print_json, print_table
from chped_gui.cli.logbook_options import (
    add_logbook_arguments,
    memory_from_arguments,
    print_import,
)
from chped_gui.cli.series_options import add_series_arguments, asking_by_flags, choices_from_arguments, tell
from chped_gui.files.logbook import actions
from chped_gui.files.logbook.exporting import export_csv
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.store import Entry
from chped_gui.model.errors import InputError

_ENTRIES_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_logbook_arguments(parser)
    add_series_arguments(parser)
    add = parser.add_argument
    add(
        "--forecast",
        action="store_true",
        help="the files hold a forecast, not what was measured or published",
    )
    add(
        "--readings",
        action=argparse.BooleanOptionalAction,
        help="a level holds at its row's stamp, not at the end of the row's period",
    )
    add("--dry-run", action="store_true", help="say what would be new or changed, and add nothing")
    add("--encoding", metavar="NAME", help="the code page of text files that are not Unicode, such as cp1250")
    add = parser.add_argument_group(
        "without files", "With none of these, the entries are listed."
    ).add_argument
    add(
        "--take-back",
        type=options.whole_number(1, 10**12),
        metavar="ENTRY",
        help="let an entry no longer count",
    )
    add("--rename", nargs=2, metavar=("OLD", "NEW"), help="give an item's history its new name in the case")
    add("--export", metavar="OUT.csv", help="write all of the logbook, one row a value")
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    asked = [args.series, args.take_back, args.rename, args.export]
    if sum(map(bool, asked)) > 1 or (args.dry_run and not args.series):
        raise InputError("Give one of files, --take-back, --rename and --export. --dry-run goes with files.")
    memory = memory_from_arguments(args)
    data: dict[str, Any]
    if args.series:
        return _add(memory, args)
    if args.take_back:
        entry = actions.take_back(memory, args.take_back)
        data, text = (
            {"taken_back": entry.id},
            f"Entry {entry.id} ({entry.source or entry.kind}) is taken back.",
        )
    elif args.rename:
        old, new = args.rename
        actions.rename(memory, {old: new})
        data, text = {"renamed": {old: new}}, f"{new} has the history of {old}."
    elif args.export:
        options.require_other_file(args.export, [args.case, memory.path])
        export_csv(args.export, memory, european=args.european)
        data, text = {"exported": args.export}, f"{args.export} holds all of {memory.path}."
    else:
        return _list(memory, args.json)
    if args.json:
        print_json(data)
    else:
        print(text)
    return 0


def _add(memory: Memory, args: argparse.Namespace) -> int:
    with asking_by_flags():
        choices = choices_from_arguments(args)
        imports = actions.preview(
            memory, args.series, choices, forecast=args.forecast, readings=args.readings
        )
    if not args.dry_run:
        imports = actions.add(memory, imports)
    for found in imports:
        for note in found.notes:
            tell(note)
        if not args.json:
            print_import(found)
    if args.json:
        files = [found.to_dict() for found in imports]
        print_json({key: sum(file[key] for file in files) for key in ("new", "changed")} | {"imports": files})
    return 0


def _list(memory: Memory, as_json: bool) -> int:
    snapshot, clock = memory.snapshot, memory.clock
    entries = snapshot.all_entries[: len(snapshot.all_entries) - snapshot.later]
    updates = memory.updates()
    if as_json:
        values = [vars(u) | {"until": u.until.isoformat(), "added": u.added.isoformat()} for u in updates]
        print_json({"entries": [_entry_data(memory, entry) for entry in entries], "values": values})
        return 0
    if not entries:
        print(f"{memory.path} holds nothing{' yet at that time' if snapshot.later else ''}.")
        return 0
    rows = [["Entry", "Added", "Kind", "From", "Until", "Source"]]
    for entry in entries[-_ENTRIES_SHOWN:]:
        span = ("" if time is None else clock.label(time) for time in (entry.first, entry.last))
        kind = f"{entry.kind}, taken back" if entry.id in snapshot.taken_back else entry.kind
        rows.append([str(entry.id), clock.label(entry.added), kind, *span, entry.source])
    print_table(rows, "><<<<<")
    if len(entries) > _ENTRIES_SHOWN:
        print(f"--json lists all {len(entries):,} entries.")
    print()
    known = [[u.name, u.kind, f"{u.until:%Y-%m-%d %H:%M}", f"{u.added:%Y-%m-%d %H:%M}"] for u in updates]
    print_table([["Name", "Kind", "Known until", "Added"], *known], "<<<<")
    return 0


def _entry_data(memory: Memory, entry: Entry) -> dict[str, Any]:
    times = {"added": entry.added, "from": entry.first, "until": entry.last}
    return {
        "entry": entry.id,
        "kind": entry.kind,
        "source": entry.source,
        **{key: None if time is None else memory.clock.time(time).isoformat() for key, time in times.items()},
        "taken_back": entry.id in memory.snapshot.taken_back,
    }
