"""`chped bid`: reserve offers and day-ahead orders for one day."""

import argparse
from collections.abc import Container, Iterable
from functools import partial

from chped_gui.cli import exports, options
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, say, stop_on_interrupt
from chped_gui.cli.logbook_options import add_now
from chped_gui.cli.series_options import add_series_arguments, asking_by_flags, choices_from_arguments, tell
from chped_gui.equipment.auction import Auction
from chped_gui.files.atomic import check_writable
from chped_gui.files.bids.export import write_bid_csv, write_bid_xlsx, write_nord_pool
from chped_gui.files.bids.inputs import Dated, morning_from_logbook, morning_from_series
from chped_gui.files.logbook.actions import issue_bid, logbook_path, open_memory
from chped_gui.files.series.values import read_values
from chped_gui.model.errors import InputError
from chped_gui.model.money import money_decimals
from chped_gui.model.words import amount_text, counted
from chped_gui.planning.workers import POOL
from chped_gui.plant.case import Case
from chped_gui.trading.bidding import Morning, bid_for
from chped_gui.trading.bids import Bid, Steps
from chped_gui.trading.outlook import NoPlanError
from chped_gui.trading.scenario_plans import BidStoppedError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_series_arguments(parser)
    add_form(parser)
    parser.add_argument("--issue", action="store_true", help="keep it in the logbook, to be cleared there")
    add_now(parser)
    options.add_json(parser)
    add = parser.add_argument_group("files to write").add_argument
    add("--csv", metavar="OUT", help="the trader's table: prices across, periods down")
    add("--xlsx", metavar="OUT", help="the same as a workbook, with the bid in words")
    add("--nord-pool", metavar="OUT.json", help="the orders for Nord Pool's Auction API")
    add("--auction", metavar="NAME", help="for --nord-pool: the auction, such as CWE_H_DA_1")
    add("--area", default="", metavar="CODE", help="for --nord-pool: the bidding area, such as DK1")
    add("--portfolio", default="", metavar="NAME", help="for --nord-pool: your portfolio")
    options.add_european(parser)


def add_form(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--form",
        choices=("curves", "blocks"),
        help="a curve for each period, or exclusive groups of blocks (default: whichever does better)",
    )


def dated_from_arguments(args: argparse.Namespace, case: Case) -> Dated:
    """All rows of the series: the days that the flags name are those to bid for, not those to read."""
    whole = argparse.Namespace(**vars(args) | {"day": None, "first_day": None, "last_day": None})
    with asking_by_flags():
        read = read_values(case, args.series, choices_from_arguments(whole))
    for note in read.notes:
        tell(note)
    return Dated.read(case, read)


def say_warnings(warnings: Iterable[str], said: Container[str]) -> None:
    for warning in warnings:
        if warning not in said:
            say(f"Warning: {warning}")


def run(args: argparse.Namespace) -> int:
    _check_flags(args)
    POOL.warm_up()  # While the files are read.
    case = options.case_from_arguments(args)
    try:
        with stop_on_interrupt() as should_stop:
            morning = _morning(args, case)
            bid = bid_for(morning, args.form, should_stop)
    except BidStoppedError:
        say("Stopped before the bid was made.")
        return INTERRUPTED
    except NoPlanError as error:
        say(str(error))
        return 1
    say_warnings(bid.warnings, morning.warnings if args.series else ())
    entry = None
    try:  # The files first, so that a closed pipe does not cost them.
        _write(args, bid, case.market.auction)
        if args.issue:
            entry = issue_bid(open_memory(args.case, case, args.now), bid)
    finally:
        if args.json:
            print_json(bid.to_dict() | {"entry": entry})
        else:
            _print(bid)
            print("\nNot issued." if entry is None else f"\nIssued as entry {entry}.", "Nothing was sent.")
    return 0


def _write(args: argparse.Namespace, bid: Bid, auction: Auction) -> None:
    account = {"name": args.auction, "area": args.area, "portfolio": args.portfolio}
    writers: list[tuple[str | None, exports.Writer]] = [
        (args.csv, partial(write_bid_csv, bid=bid, auction=auction, european=args.european)),
        (args.xlsx, partial(write_bid_xlsx, bid=bid, auction=auction)),
        (args.nord_pool, partial(write_nord_pool, bid=bid, auction=auction, **account)),
    ]
    exports.write_all(writers)


def _check_flags(args: argparse.Namespace) -> None:
    inputs = [args.case, *args.series]
    exports.check_exports(args, inputs)
    if args.first_day or args.last_day:
        raise InputError("A bid is for one day. Give it with --day.")
    if args.series and not args.day:
        raise InputError("Say which day to bid for, such as --day 2026-01-12.")
    if args.issue:
        logbook_path(args.case)
    if args.nord_pool is not None:
        if not args.auction:
            raise InputError("--nord-pool names each contract after its auction. Give --auction NAME too.")
        options.require_other_file(args.nord_pool, inputs)
        check_writable(args.nord_pool)


def _morning(args: argparse.Namespace, case: Case) -> Morning:
    if args.series:
        return morning_from_series(case, dated_from_arguments(args, case), args.day, args.now)
    if not (path := logbook_path(args.case)).exists():
        raise InputError(
            f"There is no logbook {path} to bid from. Give series files after the case, "
            "or add past prices and heat with `chped log`."
        )
    return morning_from_logbook(open_memory(args.case, case, args.now), args.day)


def _print(bid: Bid) -> None:
    blocks = sum(map(len, bid.groups))
    form = f"{counted(blocks, 'block')} in {counted(len(bid.groups), 'group')}" if blocks else "curves"
    cost = f"{bid.expected_cost:,.{money_decimals(bid.expected_cost or 0.0, 0)}f} {bid.currency}"
    print(f"Bid for {bid.day:%a %Y-%m-%d}: {form}. Expected cost {cost}.")
    print("", *bid.lines, "", sep="\n")
    _print_periods(bid)
    print()
    rows = [["Hard case", "Imbalance (MWh)", "Reserve short (MWh)"]]
    for each in bid.exposures:
        missed = "no plan" if each.imbalance_mwh is None else f"{each.imbalance_mwh:,.1f}"
        rows.append([each.case, missed, f"{each.reserve_short_mwh:,.1f}"])
    alignment = "<>>" if any(each.reserve_short_mwh for each in bid.exposures) else "<>"
    print_table([row[: len(alignment)] for row in rows], alignment)
    for note in bid.notes:
        print(note)


def _print_periods(bid: Bid) -> None:
    forecast = bid.sold_at(bid.price_forecast)
    columns = {
        "Time": [f"{time:%H:%M}" for time in bid.times],
        f"Forecast ({bid.currency}/MWh)": [f"{price:,.2f}" for price in bid.price_forecast],
        "Sold then (MW)": [f"{mw:,g}" for mw in forecast],
    }
    for offer in bid.reserves:
        pairs = zip(offer.mw, offer.price, strict=True)
        columns[offer.name] = [f"{mw:g} MW at {amount_text(price)}" if mw else "" for mw, price in pairs]
    alignment = "<" + ">" * (len(columns) - 1)
    if not bid.groups:
        columns["Curve (MW from price)"] = [_curve_text(curve) for curve in bid.curves]
        alignment += "<"
    print_table([list(columns), *zip(*columns.values(), strict=True)], alignment)


def _curve_text(curve: Steps) -> str:
    return ", ".join(
        f"{mw:g} from {price:g}" if place else f"{mw:g}" for place, (price, mw) in enumerate(curve)
    )
