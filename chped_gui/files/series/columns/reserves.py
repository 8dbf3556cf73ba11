"""Which columns and rows of a market's file give the price of a plant's reserve, or what is sold of it."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from chped_gui.files.series.columns.targets import Target
from chped_gui.files.series.columns.vocabulary import names_price, names_sale, words_of
from chped_gui.files.series.sheet import Sheet, SheetColumn
from chped_gui.files.tables.cells import cell_text
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.units import money_in

_PRODUCTS = {
    "afrr": r"afrr|automaticfrequency|sekundar(?:regel|reserve)|^srl",
    "mfrr": r"mfrr|manualfrequency|minutenreserve|^mrl",
    "ffr": r"(?<![a-z])ffr|fastfrequency",
    "fcr-n": r"fcrn(?!ddk|eg)",
    "fcr-d": r"fcrd(?!k|own|om)",
    "fcr": r"fcr|frequencycontainment|primar(?:regel|reserve)|^prl",
}
_DIRECTIONS = {
    "both": {"negpos", "posneg", "symmetric", "symmetrical", "sym", "both"},
    "up": {"up", "upp", "upward", "upwards", "pos", "positive", "positiv", "op", "opp"},
    "down": {"down", "downward", "downwards", "neg", "negative", "negativ", "ned"},
}
_OF_ENERGY = re.compile(r"energy|activat|arbeit|balancingpower|regulatingpower|imbalance|vwa|xtra|start|ramp")
_MOST_LABELS = 400


class Product(NamedTuple):
    """A kind of reserve, such as mFRR, and its direction. Either is empty where it is not said."""

    kind: str
    direction: str

    def fits(self, other: "Product") -> bool:
        """Whether they agree in all that both say. FCR may be FCR-N or FCR-D."""
        same_kind = self.kind.startswith(other.kind) or other.kind.startswith(self.kind)
        return same_kind and (self.direction == other.direction or not (self.direction and other.direction))


def product_in(text: str) -> Product:
    name, words = normalise(text), words_of(re.sub(r"(?i)[am]frr|fcr", " ", text))
    kind = next((kind for kind, pattern in _PRODUCTS.items() if re.search(pattern, name)), "")
    ways = [way for way, own in _DIRECTIONS.items() if words & own]
    return Product(kind, "both" if ways[1:] else "".join(ways))


def reserve_key(sheet: Sheet, column: SheetColumn) -> str | None:
    """`price` or `sold_mw` if the column is about some reserve; empty if it is but gives neither."""
    own = product_in(column.written)
    if not any(own) and not any(
        any(product) for labels in _labels(sheet).values() for product in labels.values()
    ):
        return None
    if not any(own) and re.search("spot|dayahead", normalise(column.written)):
        return None
    is_price = names_price(column.written) or (own.kind.startswith("fcr") and money_in(column.unit))
    if is_price:
        is_imbalance_file = any("imbalance" in normalise(header) for header in sheet.headers)
        is_energy = _OF_ENERGY.search(normalise(column.written)) or (
            is_imbalance_file and "marginal" in normalise(column.written)
        )
        return "" if is_energy else "price"
    return "sold_mw" if names_sale(column.written) else None


def gives(sheet: Sheet, column: SheetColumn, target: Target) -> bool:
    """Whether all that the header, the rows and the file's names say of the product fits this reserve."""
    wanted, own = _product_of(target), product_in(column.written)
    by_rows = [list(labels.values()) for labels in _labels(sheet).values()]
    if not own.fits(wanted) or not all(any(each.fits(wanted) for each in labels) for labels in by_rows):
        return False
    said = [own, *(product for labels in by_rows for product in labels)]
    around = product_in(f"{sheet.title} {Path(sheet.file).stem}")
    if not any(product.kind for product in said) and not Product(around.kind, "").fits(wanted):
        return False
    return any(product.direction for product in said) or wanted.direction == "both" or own.kind == wanted.kind


def rows_for(sheet: Sheet, target: Target, chosen: Iterable[str]) -> tuple[str, ...]:
    """The filters that keep this reserve's rows, in a file that lists several products or both directions."""
    if not target.is_reserve:
        return ()
    wanted, filtered = _product_of(target), {condition.partition("=")[0] for condition in chosen}
    conditions = []
    for column, labels in _labels(sheet).items():
        fitting = [label for label, product in labels.items() if product.fits(wanted)]
        if len(fitting) < len(labels) and column.header not in filtered:
            conditions += [f"{column.header}={label}" for label in fitting]
    return tuple(conditions)


def _product_of(target: Target) -> Product:
    assert target.varying is not None
    record = target.varying.item.record
    return Product(product_in(target.varying.item.name).kind, getattr(record, "direction", ""))


def _labels(sheet: Sheet) -> dict[SheetColumn, dict[str, Product]]:
    """The columns whose every label names a product or a direction, such as `POS_00_04` and `FCR-D ned`."""
    found = {}
    for column in sheet.of_kind("text", "time"):
        if any(product_in(cell_text(sheet.first_label(column)))):
            labels = list(dict.fromkeys(cell_text(cell) for cell in sheet.cells(column) if cell))
            products = {label: product_in(label) for label in labels[:_MOST_LABELS]}
            if len(labels) <= _MOST_LABELS and all(map(any, products.values())):
                found[column] = products
    return found
