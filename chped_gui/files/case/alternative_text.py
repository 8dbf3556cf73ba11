"""What an alternative sets, adds and removes, as the text of one cell each."""

import json
import re
from collections.abc import Mapping
from typing import Any

from chped_gui.files.case.json_file import parse_json
from chped_gui.files.case.json_records import additions_data, additions_from_data
from chped_gui.files.case.json_shapes import CODECS
from chped_gui.files.case.json_values import plain
from chped_gui.files.tables.hints import quoted
from chped_gui.model.change import Change, Setting
from chped_gui.model.errors import InputError

_BETWEEN = re.compile(r"[|;\n]")


def settings_to_text(settings: Mapping[str, Setting]) -> str:
    """`Tank.scale=2 | Gas.price=+10%`; or JSON, if a name could not be told from the marks between them."""
    if any(_BETWEEN.search(name) or name != name.strip() or name[:1] in "{" for name in settings):
        return json.dumps(CODECS["settings"].write(settings), ensure_ascii=False)
    return " | ".join(f"{name}={_setting_text(value)}" for name, value in settings.items())


def _setting_text(value: Setting) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return value if isinstance(value, str) else repr(plain(value))


def settings_from_text(text: str) -> Any:
    if text.startswith("{"):
        return CODECS["settings"].read(parse_json(text), "in it")
    settings: dict[str, str] = {}
    for piece in filter(str.strip, _BETWEEN.split(text)):
        name, _, value = (part.strip() for part in piece.rpartition("="))
        if not name:
            raise InputError(f"{quoted(piece)} is not understood. Write Tank.scale=2 | Gas.price=+10%.")
        if name in settings:
            raise InputError(f"{quoted(name)} is given twice. Keep one.")
        if "=" in name and "," in name:
            raise InputError(f"{quoted(piece)} holds two values. Put | between them.")
        Change.of(value, name)
        settings[name] = value
    return settings


def additions_to_text(additions: Mapping[str, tuple[Any, ...]]) -> str:
    return json.dumps(additions_data(additions), ensure_ascii=False)


def additions_from_text(text: str) -> Any:
    if not text.startswith("{"):
        raise InputError('write what is added as a case file does: {"storages": [{"name": "Tank 2", ...}]}.')
    return additions_from_data(parse_json(text), "in it")
