"""Numbers and users' text as the window shows them."""

import html
import re

from chped_gui.model import words
from chped_gui.model.money import money_text


def fixed(value: float, decimals: int = 2) -> str:
    """With thousands separators and a real minus sign, and never −0."""
    return words.fixed(value, decimals).replace("-", "−")


def money(amount: float, unit: str = "", decimals: int | None = None, *, least: int = 2) -> str:
    """As the terminal writes it, but for the minus sign."""
    return re.sub("^-", "−", money_text(amount, unit, decimals, least=least))


def signed(value: float, decimals: int = 2) -> str:
    return ("+" if round(value, decimals) > 0 else "") + fixed(value, decimals)


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so plain text is escaped and marked as HTML."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""
