"""The message that spells out the case's first fault."""

from collections.abc import Callable, Sequence
from functools import partial

from chped_gui.model.errors import Finding
from chped_gui.plant.places import path_of
from chped_gui.plant.wording import spelt_out
from chped_gui.ui.widgets.messages import Message


def fault_message(findings: Sequence[Finding], show: Callable[[str], object]) -> Message:
    """The message for the first fault. `show` brings the field at a path into view."""
    first = next((finding for finding in findings if finding.severity == "error"), findings[0])
    more = f" (and\u00a0{len(findings) - 1:,}\u00a0more)" if len(findings) > 1 else ""
    action = "Show", partial(show, path_of(first))
    return Message(spelt_out(first) + more, "bad" if first.severity == "error" else "warning", action)
