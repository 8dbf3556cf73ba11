"""`chped names`: every number of a case, under the name that --set, --vary and alternatives know it by."""

import argparse

from chped_gui.cli import options
from chped_gui.cli.console import print_json, print_table
from chped_gui.plant.naming import CaseValues, NamedValue


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    parser.add_argument("text", nargs="?", default="", metavar="TEXT", help="only the names that hold this")
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    case = options.case_from_arguments(args)
    values = [value for value in CaseValues(case) if args.text.casefold() in value.name.casefold()]
    if args.json:
        print_json({value.name: value.value for value in values})
        return 0
    rows = [
        [v.name, _shown(v), v.info.unit.replace("¤", case.currency), "yes" if v.varies else ""]
        for v in values
    ]
    print_table([["Name", "Value", "Unit", "By period"], *rows], "<><<")
    return 0


def _shown(value: NamedValue) -> str:
    if isinstance(value.value, bool):
        return "yes" if value.value else "no"
    return "none" if value.value is None else f"{value.value:.12g}"
