"""The `chped` program. It imports only the command that is run, so that each starts fast."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from chped_gui.cli.console import INTERRUPTED, prepare_streams, say, silence_stdout
from chped_gui.model.errors import InputError

COMMANDS = {
    "solve": "Find the cheapest dispatch of a case.",
    "check": "Cost and check a dispatch, or a day as it was planned or measured.",
    "convert": "Convert a case between JSON, XLSX and a CSV unit table.",
    "study": "Repeat a solve over seeds and compare methods.",
    "schedule": "Plan a run of periods from series of demand and price.",
    "compare": "Plan the case's alternatives, or several values of any number, and compare them.",
    "names": "List the numbers of a case under the names that --set and --vary take.",
    "log": "Add files to a plant's logbook, or list, correct or export it.",
    "fetch": "Add what the case's sources hold to its logbook.",
    "plan": "Plan from the present period, on what the logbook knows.",
    "review": "Set what was planned against what happened, by day and month.",
    "forecast": "Forecast the heat demand from a meter and the weather, or test that on past days.",
    "bid": "Make a day's reserve offers and day-ahead bid, without knowing its prices.",
    "backtest": "Live through past days, bidding each morning, and show what that earns.",
}
_PLANNING = ("schedule", "compare", "plan", "bid", "backtest")
BAD_INPUT = 2
OWN_FAULT = 70
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Nothing that goes wrong shows as a traceback."""
    prepare_streams()
    arguments = list(sys.argv[1:] if argv is None else argv)
    brief_process = argv is None and bool(arguments) and arguments[0] in COMMANDS
    if brief_process:
        gc.set_threshold(100_000)  # Collecting among numba's imports, and again at exit, finds nothing.
        if arguments[0] in _PLANNING and not {"-h", "--help"} & set(arguments):
            # The worker then loads its solvers on another core, while this process loads and reads the rest.
            import_module("chped_gui.planning.workers").POOL.warm_up()
    status = _guarded(arguments)
    if brief_process:
        gc.freeze()
    compiling = sys.modules.get("chped_gui.solvers.compiling")
    if argv is None and compiling is not None and compiling.is_compiling():
        os._exit(status)  # The compiler's thread cannot be stopped, and can crash an orderly exit.
    return status


def _guarded(arguments: list[str]) -> int:
    try:
        try:
            return _run(arguments)
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except SystemExit as leaving:  # From argparse.
        return leaving.code if isinstance(leaving.code, int) else BAD_INPUT
    except InputError as error:
        say(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        say("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        silence_stdout()
        return BROKEN_PIPE
    except OSError as error:
        silence_stdout()
        say(f"Reading or writing failed: {error}.")
        return BAD_INPUT
    except Exception as error:
        if os.environ.get("CHPED_DEBUG"):
            raise
        say(f"CHPED failed through a fault of its own: {error!r}. Set CHPED_DEBUG=1 for the details.")
        return OWN_FAULT


def _run(arguments: list[str]) -> int:
    if arguments and arguments[0] in COMMANDS:
        return int(
            _command(arguments[0]).run(command_parser(arguments[0]).parse_intermixed_args(arguments[1:]))
        )
    parser = _window_parser()
    args, extra = parser.parse_known_args(arguments)
    if args.version:
        from importlib.metadata import version

        print(f"chped {version('chped-gui')}")
        return 0
    if args.case == "help" and not os.path.exists(args.case):  # noqa: PTH110
        (command_parser(extra[0]) if extra and extra[0] in COMMANDS else parser).print_help()
        return 0
    close = get_close_matches((args.case or "").casefold(), COMMANDS, n=1, cutoff=0.7)
    if close and "." not in args.case and not os.path.exists(args.case):  # noqa: PTH110
        parser.error(f"{args.case!r} is not a command. The nearest is {close[0]!r}.")
    if extra:
        parser.error(f"{' '.join(extra)!r} is not understood. Start with one of {', '.join(COMMANDS)}.")
    return int(_command("window").run(args.case))


class _CommandParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Without the usage, under which the one line that matters is lost."""
        self.exit(BAD_INPUT, f"{self.prog}: {message.rstrip('.')}.\nSee `{self.prog} --help`.\n")


def command_parser(name: str) -> argparse.ArgumentParser:
    # No abbreviations: a script that used one would break when a flag is added.
    parser = _CommandParser(prog=f"chped {name}", description=COMMANDS[name], allow_abbrev=False)
    _command(name).add_arguments(parser)
    return parser


def _command(name: str) -> ModuleType:
    return import_module(f"chped_gui.cli.{name}")


def _window_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="chped",
        usage="chped [CASE]\n       chped COMMAND ...",
        description="Combined heat and power economic dispatch. With no command, opens the window.",
        epilog=f"commands:\n{commands}\n\nTry `chped solve 7-unit`, or `chped COMMAND --help`.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("case", nargs="?", metavar="CASE", help="a case file, or an example such as 7-unit")
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    return parser
