"""The manual names all that is public, and only what the window has."""

import re

import pytest

import chped_gui
from chped_gui.cli import COMMANDS, command_parser
from tests.manual.pages import DOCS, ROOT, prose

OPERATORS_PAGES = ("first-plan", "day", "how-to", "guide", "dispatch")
PUT_TOGETHER = {"Add point", "Add zone"}
"""Labels that the program makes from a noun."""


def code_words(*pages):
    code = re.findall(r"`([^`]+)`", "".join(prose(DOCS / f"{page}.md") for page in pages))
    return set(re.findall(r"[\w-]+", " ".join(code)))


def test_every_public_name_is_listed():
    assert set(chped_gui.__all__) - code_words("api") == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_named(command):
    flags = {flag for action in command_parser(command)._actions[1:] for flag in action.option_strings}
    assert {command, *flags} - code_words("commands", "series", "bids") == set()


def test_each_label_in_bold_is_one_of_the_program():
    sources = (ROOT / "chped_gui").rglob("*.py")
    texts = "".join(path.read_text(encoding="utf-8") for path in sources).replace("&", "")
    bold = re.findall(r"\*\*(.+?)\*\*", " ".join(prose(DOCS / f"{page}.md") for page in OPERATORS_PAGES))
    labels = {label for path in bold for label in path.split(" > ") if not label[0].isdigit()}
    missing = {label for label in labels if not re.search(rf'" ?{re.escape(label)}(?!\w)', texts)}
    assert missing == PUT_TOGETHER
