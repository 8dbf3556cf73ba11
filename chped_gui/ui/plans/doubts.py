"""What the Plans tab has to say of its inputs: doubts go beside the answer, and notes to the message line."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from chped_gui.operations.corrections import is_before
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.plant.places import Place, joined
from chped_gui.ui.editors.faults import fault_message
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.series.choice_form import caption_of
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.wording import figure, time_name

_FIELDS_TO_FILL = {"timezone": "timezone", "imbalance_fee": "market.imbalance_fee"}
"""The path of each field that a message of the planner may ask for, by its key."""


def doubts(
    source: SeriesSource, inputs: PeriodInputs, unfold: Callable[[], object], show: Callable[[str], object]
) -> list[Message]:
    """What may make the plan wrong, however well it is proved.

    `unfold` shows the series' choices, and `show` the field at a path.
    """
    reading, document = source.imported.reading, source.document
    found = [Message(text, "warning", ("That is right", document.accept_doubts)) for text in document.doubts]
    found += [
        fault_message([finding], show) for finding in document.findings[:3] if finding.severity == "warning"
    ]
    for note in reading.notes:
        if note.kind == "warning":
            topic = f" See “{caption_of(note.topic, reading)}”." if note.topic else ""
            found.append(Message(note.text + topic, "warning", ("Series…", unfold)))
    if names := ", ".join(Path(path).name for path in source.changed_on_disk):
        text = f"Changed on disk: {names}. The old values are still in use; reloading keeps your corrections."
        found.append(Message(text, "warning", ("Reload", source.reload)))
    begins, start = source.linked.origin.begins, inputs.timetable.times[0]
    if begins and (is_before(begins, start) or is_before(start, begins)):
        text = (
            f"The levels and states are those of {time_name(begins)}, but the plan starts {time_name(start)}."
        )
        found.append(Message(text, "warning", ("Use them", source.accept_states)))
    return found


def input_notes(source: SeriesSource, inputs: PeriodInputs, show: Callable[[str], object]) -> list[Message]:
    """The columns left unused, and the figures that stand in for a series. `show` opens a field."""
    notes = (note for note in source.imported.reading.notes if note.kind == "note")
    found = [Message(note.text, "accent") for note in notes if note.text.startswith("Not used")]
    for name, value in inputs.constants.items():
        if value and not inputs.is_varied(name):
            varying = inputs.names[name]
            amount = figure(value, varying.info, inputs.case.currency)
            text = f"{varying.label} is {amount} in every period, as the series has none."
            found.append(
                Message(
                    text,
                    "accent",
                    ("Change it", partial(show, joined(Place(*varying.item[:2]).path, varying.info.key))),
                )
            )
    return found


def with_remedy(message: Message, show: Callable[[str], object]) -> Message:
    """The message with a button to the field that it asks for, if it does."""
    path = next((path for key, path in _FIELDS_TO_FILL.items() if key in message.text), None)
    return message._replace(action=("Enter it", partial(show, path))) if path else message
