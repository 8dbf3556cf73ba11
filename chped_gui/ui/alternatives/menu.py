"""The New menu: a larger unit, another value, further equipment or one item fewer."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from chped_gui.model.change import Setting
from chped_gui.plant.alternative import Alternative, addable_sections
from chped_gui.plant.case import Item
from chped_gui.plant.naming import SCALE, CaseValues, NamedValue, can_scale
from chped_gui.plant.templates import TEMPLATES, Template
from chped_gui.plant.wording import label_of
from chped_gui.ui.alternatives.model import title_of
from chped_gui.ui.document import Document
from chped_gui.ui.plant.add_dialog import AddDialog
from chped_gui.ui.widgets.menus import menu_text

USUAL_YEARS = 20.0
_MOST_ITEMS, _MOST_AT_HAND = 40, 12
_STEP = "+10%"
_OWN_TITLES = {"case": "Plant", "demand": "Demand", "market": "Market"}
_EQUIPMENT = ("units", "heat_pumps", "storages")


class NewMenu(QMenu):
    made = Signal(object)
    """Carries the new alternative."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._page = document, parent
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        for submenu in self.findChildren(QMenu):
            submenu.deleteLater()
        self.clear()
        case = self._document.case
        values, items = CaseValues(case), list(case.items(calendar=False))
        equipment = [item for item in items if can_scale(item.record)][:_MOST_ITEMS]
        sizes = self if len(equipment) <= _MOST_AT_HAND else self.addMenu("Twice the size")
        for value in values.within(*equipment):
            if value.info is SCALE:
                sizes.addAction(
                    menu_text(f"{value.item.name}, twice the size"), partial(self._change, value, 2.0)
                )
        self.addSeparator()
        for value in values.within(*(item for item in items if item.section in ("fuels", "market"))):
            if value.info.key == "price":
                self.addAction(menu_text(f"{value.label} {_STEP}"), partial(self._change, value, _STEP))
        self.addSeparator()
        changes, additions, removals = (
            self.addMenu(title) for title in ("Another value", "With a new", "Without")
        )
        owners = [item for item in items if item.section in _OWN_TITLES]
        for item in (
            owners
            + [item for item in items if item.name and item.section in addable_sections()][:_MOST_ITEMS]
        ):
            self._list_values(
                changes.addMenu(menu_text(item.name or _OWN_TITLES[item.section])), values, item
            )
        for template in TEMPLATES:
            if template.section in _EQUIPMENT:
                additions.addAction(f"{template.title}…", partial(self._ask, template))
        for item in equipment:
            without = Alternative(name=f"Without {item.name}", remove=(item.name,))
            removals.addAction(menu_text(item.name), partial(self.made.emit, without))

    def _list_values(self, menu: QMenu, values: CaseValues, item: Item) -> None:
        """Those that a form shows at first, and those that are stated."""
        for value in values.within(item):
            info = value.info
            is_own = len(value.steps) == 1 and info is not SCALE and info.key != "discount_rate"
            if is_own and (info.basic or info.varies or value.value != info.default):
                setting = (
                    not value.value if info.kind == "flag" else _STEP if value.value or info.varies else 1.0
                )
                menu.addAction(menu_text(label_of(info)), partial(self._change, value, setting))

    def _change(self, value: NamedValue, setting: Setting) -> None:
        years = USUAL_YEARS if value.info is SCALE else None
        self.made.emit(Alternative(name=title_of(value, setting), set={value.name: setting}, years=years))

    def _ask(self, template: Template) -> None:
        """The dialog adds to a copy of the plant. What it has added there is the alternative."""
        before = replace(self._document.case, alternatives=())
        dialog = AddDialog(copy := Document(before), template, self._page.window())
        copy.setParent(dialog)

        def take() -> None:
            after = copy.case
            added = {key: getattr(after, key)[len(getattr(before, key)) :] for key in addable_sections()}
            limits = {
                f"market.{key}": getattr(after.market, key)
                for key in ("buy_mw", "sell_mw")
                if getattr(after.market, key) != getattr(before.market, key)
            }
            name = f"With {' and '.join(record.name for record in added[template.section])}"
            self.made.emit(Alternative(name=name[:100], add=added, set=limits, years=USUAL_YEARS))

        dialog.accepted.connect(take)
        dialog.open()
