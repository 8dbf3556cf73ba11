"""`chped convert`: a case from one kind of file to another."""

import argparse

from chped_gui.cli import options
from chped_gui.files.case.store import save_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser, "IN")
    parser.add_argument("output", metavar="OUT", help="the .json, .xlsx or .csv file to write")
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    options.require_other_file(args.output, [args.case])
    case = options.case_from_arguments(args)
    save_case(case, args.output, european=args.european)
    count = f"{len(case.units):,} unit{'s' if len(case.units) != 1 else ''}"
    print(f"Wrote {args.output}: {count}, demand {case.demand.power:g} MW and {case.demand.heat:g} MWth.")
    return 0
