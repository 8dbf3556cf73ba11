"""The formats of a case file, and what an older one means in the newest."""

from collections.abc import Callable
from typing import Any

from chped_gui.files.case.json_values import describe
from chped_gui.model.errors import InputError

Values = dict[str, Any]

_STEPS: dict[int, Callable[[Values], Values]] = {
    1: lambda values: {"whole_plant": False} | values,
    2: lambda values: values,
}
"""Each lifts the values of a case from that format to the next."""
FORMAT = len(_STEPS) + 1


def require_known_format(number: object) -> int:
    if isinstance(number, float) and number > FORMAT:
        raise InputError(
            f"This case was saved by a newer version of CHPED (format {number:g}; this version reads "
            f"up to format {FORMAT}). Update CHPED to open it."
        )
    if not isinstance(number, float) or number not in range(1, FORMAT + 1):
        raise InputError(f"format: {describe(number)} is not a known format. Write the number {FORMAT}.")
    return int(number)


def migrate(values: Values, file_format: int | None) -> Values:
    """The values of a case as the newest format means them. Without a format, its contents decide."""
    if file_format is None:
        return values
    for step in range(file_format, FORMAT):
        values = _STEPS[step](values)
    return {"whole_plant": True} | values
