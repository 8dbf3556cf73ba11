"""What is wrong with a user's input, said once for the window and the command line."""

from dataclasses import dataclass
from typing import Literal

MAX_MAGNITUDE = 1e12
USABLE = f"Enter a number between −{MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g}."

Fault = tuple[str, str, str]
"""Field, problem and remedy."""


def is_usable(value: float) -> bool:
    return abs(value) <= MAX_MAGNITUDE  # False for NaN too.


@dataclass(frozen=True)
class Finding:
    """One fault in a case. `section`, `index` and `field` let an editor mark it where it stands.

    `section` is a field of the case, or "case". `field` is a path such as `cost.b` or `modes 2, region`.
    """

    section: str
    index: int | None
    owner: str
    field: str
    problem: str
    remedy: str
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.owner, self.field) if part)
        return f"{place}: {self.problem} {self.remedy}"


class InputError(ValueError):
    """Input that cannot be used, or a file that cannot be written. The message is for the user."""

    def __init__(self, message: str, findings: tuple[Finding, ...] = ()) -> None:
        super().__init__(message)
        self.findings = findings
