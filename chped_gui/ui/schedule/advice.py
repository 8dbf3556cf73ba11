"""The Schedule tab's sentences: what is in the way of a plan, and what looks unmeant."""

from pathlib import Path

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.files.series.reading import Reading
from chped_gui.plant.case import Case
from chped_gui.ui.schedule.choice_form import caption_of


def problem_text(reading: Reading, files: list[str]) -> str:
    """With the control that answers it, and files by their names as the list beside it shows them."""
    need = reading.problem
    if isinstance(need, ChoiceNeededError):
        captions = " or ".join(f"“{caption_of(topic)}”" for topic in (need.topic, *need.also))
        text = need.worded(f"under {captions}", most=4)
    else:
        text = str(need or "")
    for file in files:
        text = text.replace(file, Path(file).name)
    return text


def cautions(reading: Reading, case: Case) -> list[str]:
    idle = "price" in reading.parts and not (case.market.buy_mw or case.market.sell_mw)
    idle = idle and not {"market.buy_mw", "market.sell_mw"} & {
        *reading.parts,
        *(r.set for r in case.calendar),
    }
    found = [
        f"{note.text} See “{caption_of(note.topic)}”." if note.topic else note.text
        for note in reading.notes
        if note.kind == "warning"
    ]
    return found + ["The price has no effect until the plant's market allows buying or selling."] * idle
