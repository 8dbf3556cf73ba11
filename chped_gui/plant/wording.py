"""The library's sentences in the window's words: a field goes by its label, where a file has its key."""

import re
from collections import ChainMap
from collections.abc import Mapping
from functools import cache

from chped_gui.model.errors import Finding
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case
from chped_gui.plant.places import fields_in

_IN_WORDS = {"p_min": "Least power", "p_max": "Most power", "h_min": "Least heat", "h_max": "Most heat"}
"""A form has the room that a column's header lacks."""
_QUOTED = r"""(?<!\w)'[^']*'|"[^"]*\""""
_QUOTED_OR_KEY = re.compile(rf"{_QUOTED}|(?<![\w./\\])[a-z0-9]+(?:_[a-z0-9]+)+(?![\w/\\]|\.\w)")
_DOTTED_KEY = re.compile(r"(\bmarket|[\w)])\.([a-z][a-z0-9_]*)(?![\w/\\]|\.\w)")
_QUOTED_OR_OFFSET = re.compile(rf"{_QUOTED}|(\d{{4}}-\d\d-\d\d)[ T](\d\d:\d\d(?::\d\d)?)([+-]\d\d:\d\d)")
_CASE = re.compile(rf"{_QUOTED}|\b([Tt]he) case(?='s| in \S+;)")
_COMMAND_LINE = re.compile(r", or use --set \S+?=VALUE")


def label_of(info: FieldInfo) -> str:
    return _IN_WORDS.get(info.key, info.label)


def sentence(finding: Finding) -> str:
    """A finding's problem and remedy, for the place where it stands."""
    text = _advice(finding)
    return text[:1].upper() + text[1:]


def spelt_out(finding: Finding) -> str:
    """A finding with its item and field."""
    field = _labels(finding.section).get(finding.field, finding.field)
    return f"{', '.join(filter(None, (finding.owner, field)))}: {_advice(finding)}"


def in_plain_words(text: str) -> str:
    """The text without key names, flags or offsets from UTC. What is quoted is the user's own, and stays."""
    labels = _all_labels()

    def dotted(found: re.Match[str]) -> str:
        owner, key = found.groups()
        if owner == "market":
            return _labels("market").get(key, found[0])
        return f"{owner}: {labels[key]}" if key in labels else found[0]

    def local(found: re.Match[str]) -> str:
        day, time, offset = found.groups()
        return f"{day} {time}{' UTC' if offset == '+00:00' else ''}" if day else found[0]

    text = _COMMAND_LINE.sub("", text)
    text = _QUOTED_OR_OFFSET.sub(local, _with_labels(_DOTTED_KEY.sub(dotted, text), labels))
    return _CASE.sub(lambda found: f"{found[1]} plant" if found[1] else found[0], text)


@cache
def _all_labels() -> Mapping[str, str]:
    """The labels by key, and by the names under which a series gives the plant's own values."""
    named = {info.varies: info.label for _, info in fields_in(Case) if isinstance(info.varies, str)}
    return ChainMap(_labels(""), *(_labels(info.key) for info in declared(Case)), named)


def _advice(finding: Finding) -> str:
    return in_plain_words(_with_labels(f"{finding.problem} {finding.remedy}", _labels(finding.section)))


def _with_labels(text: str, labels: Mapping[str, str]) -> str:
    return _QUOTED_OR_KEY.sub(lambda key: labels.get(key[0], key[0]), text)


@cache
def _labels(section: str) -> dict[str, str]:
    types = next((info.types for info in declared(Case) if info.key == section), (Case,))
    fields = (field for record_type in types for field in fields_in(record_type))
    return {path.rstrip("_"): label_of(info) for path, info in fields if info.label != info.key}
