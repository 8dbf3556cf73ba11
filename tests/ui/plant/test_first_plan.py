"""A newcomer follows the manual's first plan, with the figures on its page."""

import re

from PySide6.QtWidgets import QApplication

from tests.manual.pages import DOCS, blocks, prose

PAGE = DOCS / "first-plan.md"


def figures(step):
    return dict(re.findall(r"^\| (.+?) \| (.+?) \|", step, re.MULTILINE)[2:])


def test_the_first_plan_comes_out_as_the_manual_says(user, newcomer):
    _, *equipment, _, outcome, _ = prose(PAGE).split("\n## ")
    for step in equipment:
        newcomer.add(re.search(r"\*\*Add > (.+?)\*\*", step)[1], figures(step))

    view = user.window.plans
    user.press("Ctrl+3")
    QApplication.clipboard().setText(blocks(PAGE)[0].text)
    user.click(view.welcome.paste_button)
    user.until(lambda: view.current)

    plan = view.current.plan
    assert f"**{plan.cost:.2f}**" in outcome and f"**{view.headline.proof.text().strip()}**" in outcome
    assert view.headline.tone == "good"
    hours = [period.time.hour for period in plan.periods if period.units[0].on]
    assert f"runs from {hours[0]:02}:00 to {hours[-1] + 1}:00" in outcome
