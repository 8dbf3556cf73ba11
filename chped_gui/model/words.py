"""Numbers within sentences and tables."""

import unicodedata
from collections.abc import Iterator, Sequence


def fixed(value: float, decimals: int = 2, *, sign: bool = False) -> str:
    """With thousands separators, and never −0."""
    return f"{value:{'+' if sign else ''}z,.{decimals}f}"


def amount_text(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value + 0.0:.2g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def aligned(rows: Sequence[Sequence[str]], alignment: str) -> Iterator[str]:
    """A table's lines in a fixed font. `alignment` has `<` or `>` for each column."""
    widths = [max(_width(row[column]) for row in rows) for column in range(len(alignment))]
    for row in rows:
        gaps = [" " * (width - _width(text)) for text, width in zip(row, widths, strict=True)]
        cells = zip(row, gaps, alignment, strict=True)
        yield "  ".join(text + gap if side == "<" else gap + text for text, gap, side in cells).rstrip()


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(bool(unicodedata.combining(char)) for char in text)
