"""How an answer is put into words, for the window and the shift report alike."""

from chped_gui.solvers.interface import Price, Result
from chped_gui.ui.dispatch.solving import METHOD_NAMES
from chped_gui.ui.widgets.text import fixed

_ENDINGS = {
    "finished": "",
    "stopped": ", stopped early",
    "time limit": ", ended at the time limit",
    "memory limit": ", ended at the memory limit",
}


def verdict_text(result: Result) -> str:
    return result.verdict[0].upper() + result.verdict[1:]


def run_text(result: Result) -> str:
    seed = "" if result.method == "exact" else f", seed {result.seed}"
    seconds = (
        f"{fixed(1000 * result.seconds, 0)} ms" if result.seconds < 1 else f"{fixed(result.seconds, 1)} s"
    )
    return f"{METHOD_NAMES[result.method]}{seed}, {seconds}{_ENDINGS[result.ended]}"


def price_text(price: Price, currency: str) -> str:
    """Both sides at a kink, the lesser demand's first. Empty if there is no price."""
    if price.value is None:
        return ""
    if price.is_kink and price.down is not None and price.up is not None:
        return f"{fixed(price.down)} | {fixed(price.up)} {currency}/MWh"
    return f"{fixed(price.value)} {currency}/MWh"


def price_meaning(price: Price, what: str, currency: str) -> str:
    if price.value is None:
        return f"There is no marginal price of {what} for this answer."
    if not price.is_kink:
        return f"One more MWh of {what} costs {fixed(price.value)} {currency}; one less saves as much."
    less = (
        "no less is possible" if price.down is None else f"one MWh less saves {fixed(price.down)} {currency}"
    )
    more = "no more is possible" if price.up is None else f"one MWh more costs {fixed(price.up)} {currency}"
    return f"The {what} price is at a kink: {less}, {more}."
