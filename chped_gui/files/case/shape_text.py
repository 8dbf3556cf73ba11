"""A region, prohibited zones, load points or a list of names as the text of one cell."""

import json
import re
from collections.abc import Callable, Iterable

from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import format_number
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Corner, Interval, LoadPoint, Region

ReadNumber = Callable[[str], float]

_INNERMOST = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LABEL = re.compile(r"""["']?\b([hqp])["']?\s*[=:]""", re.IGNORECASE)
_POINT_LABEL = re.compile(r"""["']?\b([hqp]|fuel|f)["']?\s*[=:]""", re.IGNORECASE)
_BETWEEN = re.compile(r" ?(?:to|bis|\.\.+|…|;|:|/) ?|(?<=\d) ?[-–—] ?(?=[\d.,-])|,? ", re.IGNORECASE)
_ORDER = re.compile(r"\b([hq]|heat|p|power)\b.*\b([hq]|heat|p|power)\b", re.IGNORECASE)


def region_to_text(region: Region, decimal: str = ".") -> str:
    return " | ".join(f"h={format_number(h, decimal)} p={format_number(p, decimal)}" for h, p in region)


def zones_to_text(zones: Iterable[Interval], decimal: str = ".") -> str:
    """With `to`, since a spreadsheet turns `10-20` into a date."""
    return " | ".join(
        f"{format_number(low, decimal)} to {format_number(high, decimal)}" for low, high in zones
    )


def curve_to_text(points: Iterable[tuple[float, ...]], decimal: str = ".") -> str:
    """In brackets, since a spreadsheet takes `-10: 2.4` for a formula and `10: 3` for a time."""
    return " ".join(f"({': '.join(format_number(x, decimal) for x in point)})" for point in points)


def curve_from_text(text: str, read: ReadNumber) -> tuple[Interval, ...]:
    return tuple(_pairs(text, read, "Write a curve as (-10: 2.4) (10: 3.7)."))


def zones_from_text(text: str, read: ReadNumber) -> tuple[Interval, ...]:
    return tuple(_pairs(text, read, "Write zones as 20 to 30 | 50 to 60."))


def region_from_text(text: str, read: ReadNumber, header: str = "") -> Region:
    """Corners marked with h= and p=, or bare pairs in the order that the header gives."""
    remedy = "Write corners as h=0 p=98.8 | h=104.8 p=81."
    if _LABEL.search(text):
        return _labelled(text, read, remedy)
    pairs = _pairs(text, read, remedy)
    order = _ORDER.search(header)
    if order is None or (order[1][0] in "pP") == (order[2][0] in "pP"):
        raise InputError(
            "nothing says which number of a corner is heat. Head the column 'Region (H, P)' or "
            "'Region (P, H)', or write corners as h=0 p=98.8 | h=104.8 p=81."
        )
    return tuple(Corner(b, a) if order[1][0] in "pP" else Corner(a, b) for a, b in pairs)


def load_points_to_text(points: Iterable[LoadPoint], decimal: str = ".") -> str:
    return " | ".join(
        " ".join(
            f"{key}={text}"
            for key, value in point._asdict().items()
            if (text := format_number(value, decimal)) != "0" or key == "fuel"
        )
        for point in points
    )


def load_points_from_text(text: str, read: ReadNumber) -> tuple[LoadPoint, ...]:
    points = []
    for number, group in enumerate(
        filter(str.strip, _INNERMOST.findall(text) or re.split(r"[;|\n]", text)), 1
    ):
        before, *parts = _POINT_LABEL.split(group)
        keys = [{"q": "h", "f": "fuel"}.get(key.lower(), key.lower()) for key in parts[::2]]
        if before.strip() or "fuel" not in keys or len(set(keys)) < len(keys):
            raise InputError(
                f"point {number} needs its fuel and its output, each marked once. "
                "Write load points as p=2 h=2.55 fuel=5.05 | p=4 h=4.6 fuel=9.3."
            )
        values = (read(value.strip(" \t,")) for value in parts[1::2])
        points.append(LoadPoint(**dict(zip(keys, values, strict=True))))
    return tuple(points)


def names_to_text(names: tuple[str, ...], is_plain: Callable[[str], bool]) -> str:
    """As a JSON list if a name could not be told from the marks between them."""
    if all(is_plain(name) and not re.search(r"[,;|\[]", name) for name in names):
        return ", ".join(names)
    return json.dumps(names, ensure_ascii=False)


def names_from_text(text: str) -> list[str]:
    if not text.startswith("["):
        return [name.strip() for name in re.split(r"[,;|\n]", text) if name.strip()]
    try:
        names = json.loads(text) if text.startswith('["') else None
    except (ValueError, RecursionError):
        names = None
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError('it is not a list of names. Write Engine 1, Engine 2 or ["Engine 1", "Engine 2"].')
    return names


def _labelled(text: str, read: ReadNumber, remedy: str) -> Region:
    before, *parts = _LABEL.split(text)
    letters = [letter.lower().replace("q", "h") for letter in parts[::2]]
    values = [value.strip(" \t\n,;|()[]{}") for value in parts[1::2]]
    if before.strip(" ([{") or any({*letters[k : k + 2]} != {"h", "p"} for k in range(0, len(letters), 2)):
        raise InputError(f"each corner needs one h and one p. {remedy}")
    corners = (
        dict(zip(letters[k : k + 2], values[k : k + 2], strict=True)) for k in range(0, len(letters), 2)
    )
    return tuple(Corner(read(corner["h"]), read(corner["p"])) for corner in corners)


def _pairs(text: str, read: ReadNumber, remedy: str) -> list[Interval]:
    groups = _INNERMOST.findall(text)
    if not groups:
        groups = re.split(r"[;|\n]", text)
        if len(groups) == 1 and text.count(", ") > 0 and re.search(r"\d ?(to|[-–]) ?\d", text):
            groups = text.split(", ")
    elif re.search(r"\w", _INNERMOST.sub("", text)):
        raise InputError(f"it has something outside the brackets. {remedy}")
    pairs = []
    for group in filter(str.strip, groups):
        group = " ".join(group.split())
        splits = (_BETWEEN.split(group), re.split(r",? ", group), group.split(","))
        # In "5 -3" the dash is a sign, and in "5 - 7" or "5-7" it is not.
        pieces = next(
            (split for split in splits[bool(re.fullmatch(r"\S+ -\S+", group)) :] if len(split) == 2), None
        )
        if pieces is None or not all(pieces):
            raise InputError(f"{quoted(group)} is not a pair of numbers. {remedy}")
        pairs.append((read(pieces[0]), read(pieces[1])))
    return pairs
