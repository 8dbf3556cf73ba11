"""`chped fetch`: add what a case's sources hold to its logbook."""

import argparse
from dataclasses import replace

from chped_gui.cli.console import print_json, say
from chped_gui.cli.logbook_options import (
    add_logbook_arguments,
    day_argument,
    memory_from_arguments,
    print_import,
)
from chped_gui.files.case.store import save_case
from chped_gui.files.sources.fetching import fetch
from chped_gui.files.sources.ready import SERVICES, ready_source
from chped_gui.plant.case import Case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_logbook_arguments(parser)
    parser.add_argument(
        "--from",
        dest="since",
        type=day_argument,
        metavar="DAY",
        help="the first day to ask web addresses for",
    )
    parser.add_argument(
        "--add",
        nargs=2,
        metavar=("SERVICE", "PLACE"),
        help="save a ready source in the case, and fetch nothing: "
        + ", ".join(f"{service.name} {service.example}" for service in SERVICES),
    )


def run(args: argparse.Namespace) -> int:
    memory = memory_from_arguments(args)
    if args.add:
        return _add(memory.case, args)
    sources = fetch(memory, args.since)
    for source in sources:
        for found in source.imports:
            for warning in found.warnings:
                say(f"Warning: {found.source}: {warning}")
            if not args.json:
                print_import(found)
        for error in source.errors:
            say(f"Source {source.name!r} failed: {error}")
        if not (args.json or source.imports or source.errors):
            print(f"{source.name}: nothing new.")
    if args.json:
        print_json({"sources": [source.to_dict() for source in sources]})
    return int(any(source.errors for source in sources))


def _add(case: Case, args: argparse.Namespace) -> int:
    source = ready_source(*args.add)
    save_case(replace(case, sources=(*(s for s in case.sources if s.name != source.name), source)), args.case)
    service = next(service for service in SERVICES if service.name == source.name)
    if args.json:
        print_json({"name": source.name, "url": source.url})
    else:
        print(f"{args.case} now gets {service.gives} from {source.name}. {service.terms}")
    if "{token}" in source.url:
        say(f"Put the token in the environment variable {source.token_variable}.")
    return 0
