"""The options that say what one period takes in: the whole plant or the units alone, and the power price."""

import argparse
from dataclasses import replace

from chped_gui.cli.console import say
from chped_gui.cli.options import at_least_zero
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid


def add_scope(parser: argparse.ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group()
    for flag, value, meaning in (
        (
            "--whole-plant",
            True,
            "let units stop, and count the market, pumps, dump, CO2, networks and reserve",
        ),
        ("--units-only", False, "run every available unit, and count nothing else"),
    ):
        either.add_argument(flag, dest="whole_plant", action="store_const", const=value, help=meaning)
    parser.add_argument("--price", type=_price, help="the power price per MWh, in place of market.price")


def scoped(case: Case, args: argparse.Namespace) -> Case:
    if args.whole_plant is not None:
        case = replace(case, whole_plant=args.whole_plant)
    if args.price is None:
        return case
    if not case.whole_plant:
        say("--price has no effect on the units alone. Give --whole-plant to trade.")
    elif not (case.market.buy_mw or case.market.sell_mw):
        say("--price has no effect, as the market's buy_mw and sell_mw are 0.")
    return require_valid(replace(case, market=replace(case.market, price=args.price)))


def _price(text: str) -> float:
    return -at_least_zero(text[1:]) if text.startswith(("-", "−")) else at_least_zero(text)
