from itertools import combinations

import pytest

from chped_gui.ui.widgets.plot_export import export_picture


@pytest.mark.parametrize(
    ("example", "fits"),
    [("engine-town", True), ("copenhagen", True), ("paper-mill", True), ("192-unit", False)],
)
def test_each_item_has_a_card_of_its_own_in_view(open_plant, example, fits):
    engineer = open_plant(example)
    case, diagram = engineer.case, engineer.view.diagram
    cards = diagram.arrangement.cards
    items = (*case.fuels, *case.units, *case.heat_pumps, *case.storages, *case.networks, *case.pipes)
    assert {item.name for item in items} <= {card.title for card, _ in cards}
    assert not any(first.intersects(second) for (_, first), (_, second) in combinations(cards, 2))
    assert diagram.horizontalScrollBar().maximum() == 0
    assert (diagram.verticalScrollBar().maximum() == 0) == fits
    engineer.click(case.units[-1].name)
    assert engineer.control("Name").text() == case.units[-1].name


def test_the_lines_are_the_flows_and_none_runs_into_another(open_plant, tmp_path):
    mill = open_plant("paper-mill")
    arrangement = mill.view.diagram.arrangement
    titles = {card.path: card.title for card, _ in arrangement.cards}

    def lines(title):
        own = [link for link in arrangement.links if mill.card(title).path in link.owners]
        ends = ((titles[path], link) for link in own for path in link.owners)
        return {other: "in" * link.inward + "out" * link.outward for other, link in ends if other != title}

    assert lines("Bark boiler") == {"Bark": "in", "HP steam": "out"}
    assert lines("Back-pressure turbine") == {"HP steam": "in", "Power": "out", "Heat (main)": "out"}
    assert lines("Reducing valve") == {"HP steam": "in", "Heat (main)": "out"}
    assert lines("Steam accumulator") == {"Heat (main)": "inout"}
    level = [link for link in arrangement.links if not link.is_fuel]
    assert all(abs(a.end.y() - b.end.y()) > 3 for a, b in combinations(level, 2) if a.colour != b.colour)
    export_picture(mill.view.diagram, tmp_path / "mill.svg")
    assert "Reducing valve" in (tmp_path / "mill.svg").read_text(encoding="utf-8")


def test_the_keyboard_reaches_every_card_and_its_form(open_plant):
    plant = open_plant("copenhagen")
    diagram = plant.view.diagram
    diagram.setFocus()
    diagram.chosen.disconnect()
    diagram.chosen.connect(diagram.show_card)
    reached, waiting = {""}, [""]
    while waiting:
        start = waiting.pop()
        for key in ("Up", "Down", "Left", "Right"):
            diagram.show_card(start)
            plant.press(key)
            waiting += {diagram.current} - reached
            reached.add(diagram.current)
    assert reached == {card.path for card in diagram.cards}
    plant.press("Return")
    assert plant.control("Name").hasFocus()
    plant.press("Tab")
    assert plant.control("Currency").hasFocus()
