"""How an answer is put into words, for the window and the shift report alike."""

from collections.abc import Sequence

from chped_gui.solvers.interface import Price, Result
from chped_gui.ui.dispatch.solving import METHOD_NAMES
from chped_gui.ui.widgets.text import fixed, money

_MOST_NAMES = 7
_ENDINGS = {
    "finished": "",
    "stopped": ", stopped early",
    "time limit": ", ended at the time limit",
    "memory limit": ", ended at the memory limit",
}


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")


def verdict_text(result: Result) -> str:
    return result.verdict[0].upper() + result.verdict[1:]


def run_text(result: Result) -> str:
    seed = "" if result.method == "exact" else f", seed {result.seed}"
    seconds = (
        f"{fixed(1000 * result.seconds, 0)} ms" if result.seconds < 1 else f"{fixed(result.seconds, 1)} s"
    )
    return f"{METHOD_NAMES[result.method]}{seed}, {seconds}{_ENDINGS[result.ended]}"


def price_text(price: Price, currency: str) -> str:
    """A marginal price, with both sides at a kink, the lesser demand's first. Empty if there is none."""
    if not price.exists:
        return ""
    sides = (price.down, price.up) if price.is_kink else (price.up,)
    return " | ".join("none" if side is None else money(side) for side in sides) + f" {currency}/MWh"


def price_meaning(price: Price, what: str, currency: str) -> str:
    if not price.exists:
        return f"There is no marginal price of {what} for this answer."
    if not price.is_kink and price.up is not None:
        less = "" if price.is_up_only else "; one less saves as much"
        return f"One more MWh of {what} costs {money(price.up)} {currency}{less}."
    less, more = (
        f"the running units can give no {side}"
        if value is None
        else f"one MWh {side} {verb} {money(value)} {currency}"
        for side, verb, value in (("less", "saves", price.down), ("more", "costs", price.up))
    )
    return f"The {what} price is at a kink: {less}, {more}."
