"""Any XML as the lists and records that JSON would hold, so that both are read alike."""

import io
import re
from typing import Any

from chped_gui.files.tables.cells import require_cells
from chped_gui.files.tables.markup import Attributes, local_name, walk

_NUMBER = re.compile(r"-?\d{1,20}(?:\.\d+)?(?:[eE][+-]?\d{1,2})?", re.ASCII)


def data_from_xml(data: bytes, source: str) -> Any:
    """An element is a record of its attributes and children. Children that share a tag are a list."""
    require_cells(data.count(b"<") // 2, source)
    open_elements: list[dict[str, list[Any]]] = [{}]

    def opened(_: str, attributes: Attributes) -> None:
        own = {key: value for key, value in attributes.items() if not key.startswith(("xmlns", "xsi:"))}
        open_elements.append({local_name(key): [_value(value)] for key, value in own.items()})

    def closed(tag: str, text: str) -> None:
        record = {key: found if found[1:] else found[0] for key, found in open_elements.pop().items()}
        if record and text.strip():
            record = {"": _value(text)} | record
        open_elements[-1].setdefault(tag, []).append(record or _value(text))

    walk(io.BytesIO(data), opened, closed)
    return next(iter(open_elements[0].values()))[0]


def _value(text: str) -> str | float | None:
    text = text.strip()
    return float(text) if _NUMBER.fullmatch(text) else text or None
