"""Findings in the window's words: a field goes by its label, where a file has its key."""

import re
from collections import ChainMap
from collections.abc import Mapping
from functools import cache

from chped_gui.model.errors import Finding
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case
from chped_gui.ui.editors.places import fields_in

_IN_WORDS = {"p_min": "Least power", "p_max": "Most power", "h_min": "Least heat", "h_max": "Most heat"}
"""A form has the room that a column's header lacks."""
_QUOTED_OR_KEY = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w.])[a-z0-9]+(?:_[a-z0-9]+)+\b""")


def label_of(info: FieldInfo) -> str:
    return _IN_WORDS.get(info.key, info.label)


def sentence(finding: Finding) -> str:
    """For the place where it stands, which needs no naming."""
    text = _advice(finding)
    return text[:1].upper() + text[1:]


def spelt_out(finding: Finding) -> str:
    """With its item and field."""
    field = _labels(finding.section).get(finding.field, finding.field)
    return f"{', '.join(filter(None, (finding.owner, field)))}: {_advice(finding)}"


def relabelled(text: str) -> str:
    """A text about the whole plant, such as why it has no plan."""
    return _with_labels(text, ChainMap(_labels(""), *(_labels(info.key) for info in declared(Case))))


def _advice(finding: Finding) -> str:
    return _with_labels(f"{finding.problem} {finding.remedy}", _labels(finding.section))


def _with_labels(text: str, labels: Mapping[str, str]) -> str:
    return _QUOTED_OR_KEY.sub(lambda key: labels.get(key[0], key[0]), text)


@cache
def _labels(section: str) -> dict[str, str]:
    types = next((info.types for info in declared(Case) if info.key == section), (Case,))
    fields = (field for record_type in types for field in fields_in(record_type))
    return {path.rstrip("_"): label_of(info) for path, info in fields if info.label != info.key}
