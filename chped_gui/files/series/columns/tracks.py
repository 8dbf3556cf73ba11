"""One value over time: its columns from successive files joined, and its gaps filled if that is asked for."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from chped_gui.files.series.choices import FILLS, ChoiceNeededError, Choices, Note
from chped_gui.files.series.columns.mapping import ask_column
from chped_gui.files.series.columns.sources import ColumnSource, Piece
from chped_gui.files.series.times.timeline import Timeline
from chped_gui.model.timetable import MAX_PERIODS

_MOST_SHOWN = 6


class _Turn(NamedTuple):
    """A range in which one source, or none, gives the values."""

    start: int
    end: int
    source: ColumnSource | None


class Track:
    """`sources` are in the order of the files. `clock` labels times in messages."""

    def __init__(self, sources: Sequence[ColumnSource], clock: Timeline, choices: Choices) -> None:
        self.sources, self.target = sources, sources[0].target
        self.notes: list[Note] = []
        self.filled: list[Piece] = []
        self._clock, self._fill = clock, choices.fill
        self._spans = [source.line.span for source in sources]
        self.span = min(span[0] for span in self._spans), max(span[1] for span in self._spans)
        self.holds = all(source.holds for source in sources)
        self._require_successive(named=self.target.name in choices.columns)

    def pieces(self, low: int, high: int, *, gaps: bool = False) -> list[Piece]:
        """They cover the range and no more; with `gaps`, only as much of it as the files do."""
        gaps = gaps or bool(self._fill)
        found: list[Piece] = []
        turns = self._turns(low, high)
        for start, end, source in turns:
            if source is None and self.holds and (held := self._nearest(start, after=False)):
                found.append(Piece(start, end, held.value))
            elif source is None and not gaps:
                raise self._gap_between_files(start, end)
            for piece in source.pieces(start, end, gaps=gaps) if source else ():
                inside = start <= piece.start and piece.end <= end
                found.append(
                    piece if inside else Piece(max(piece.start, start), min(piece.end, end), piece.value)
                )
        self._mention_joins(turns)
        return self._with_gaps_filled(found, low, high) if self._fill else found

    def _require_successive(self, *, named: bool) -> None:
        """Columns for the same time are alternatives, unless a later file revises an earlier."""
        for later, (source, span) in enumerate(zip(self.sources, self._spans, strict=True)):
            for other, (start, end) in zip(self.sources[:later], self._spans, strict=False):
                shared = min(end, span[1]) - max(start, span[0])
                one, two = other.candidate, source.candidate
                revised = one.sheet.file != two.sheet.file and one.column.header == two.column.header
                if revised and span == (start, end) and not named:
                    revised = one.sheet.headers == two.sheet.headers
                if shared == min(end - start, span[1] - span[0]) and not revised:
                    problem = (
                        f"{one.sheet.name} and {two.sheet.name} cover the same time, and each has a column "
                        f"that could be the {self.target.noun}."
                    )
                    raise ask_column(self.target.name, problem, [each.candidate for each in self.sources])

    def _turns(self, low: int, high: int) -> list[_Turn]:
        edges = sorted({low, high, *(edge for span in self._spans for edge in span if low < edge < high)})
        turns: list[_Turn] = []
        for start, end in pairwise(edges):
            source = next(reversed(self._covering(start)), None)
            if turns and turns[-1].source is source:
                start = turns.pop().start
            turns.append(_Turn(start, end, source))
        return turns

    def _covering(self, instant: int) -> list[ColumnSource]:
        spans = zip(self.sources, self._spans, strict=True)
        return [source for source, (start, end) in spans if start <= instant < end]

    def _mention_joins(self, turns: Sequence[_Turn]) -> None:
        names = list(dict.fromkeys(turn.source.candidate.sheet.name for turn in turns if turn.source))
        if len(names) > 1:
            joined = ", ".join(names[:-1]) + " and " + names[-1] if len(names) < 5 else f"{len(names)} tables"
            self.notes.append(Note(f"The {self.target.noun} is joined from {joined}."))
        overlaps = [
            Note(
                f"{source.candidate.sheet.name} and {other.candidate.sheet.name} overlap from "
                f"{self._between(max(start, first), min(end, last))}: the {self.target.noun} there is "
                f"that of the later, {source.candidate.sheet.name}."
            )
            for start, end, source in turns
            for other, (first, last) in zip(self.sources, self._spans, strict=True)
            if source and other is not source and max(start, first) < min(end, last)
        ]
        self.notes += overlaps[:_MOST_SHOWN]

    def _between(self, start: int, end: int) -> str:
        return f"{self._clock.label(start)} to {self._clock.label(end)}"

    def _gap_between_files(self, start: int, end: int) -> ChoiceNeededError:
        problem = f"There is a gap: no file gives the {self.target.noun} from {self._between(start, end)}."
        request = "Add the file that is missing, or choose other days or how to fill the gap"
        return ChoiceNeededError("days", problem, request, also=["fill"])

    def _nearest(self, instant: int, *, after: bool) -> Piece | None:
        found = filter(None, (source.nearest(instant, after=after) for source in reversed(self.sources)))
        return min(found, key=lambda piece: abs(piece.start - instant), default=None)

    def _with_gaps_filled(self, found: list[Piece], low: int, high: int) -> list[Piece]:
        whole: list[Piece] = []
        gaps = []
        for piece in [*found, None]:
            start, end = whole[-1].end if whole else low, piece.start if piece else high
            if start < end:
                before = whole[-1] if whole else self._nearest(start, after=False)
                made = self._filling(start, end, before, piece or self._nearest(end, after=True))
                values = " to ".join(dict.fromkeys(f"{each.value:g}" for each in (made[0], made[-1])))
                gaps.append(f"{self._between(start, end)} with {values}")
                self.filled += made
                whole += made
            whole += [piece] if piece else []
        if gaps:
            count = f"{len(self.filled):,} period{'s' * (len(self.filled) > 1)}"
            more = f"; and {len(gaps) - _MOST_SHOWN:,} more gaps" * (len(gaps) > _MOST_SHOWN)
            text = f"The {self.target.noun} is filled in {count}: {'; '.join(gaps[:_MOST_SHOWN])}{more}."
            self.notes.append(Note(text, "warning"))
        return whole

    def _filling(self, start: int, end: int, before: Piece | None, after: Piece | None) -> list[Piece]:
        linear = self._fill == FILLS[1] and not self.target.is_flag
        if before is None or (linear and after is None):
            side = "before" if before is None else "after"
            problem = f"The {self.target.noun} cannot be filled from {self._between(start, end)}"
            raise ChoiceNeededError("days", f"{problem}: there is no value {side} it.", "Choose other days")
        step = max(piece.end - piece.start for piece in (before, after) if piece)
        if (end - start) % step:
            step = min(source.line.step for source in self.sources)
        if len(self.filled) + (end - start) / step > MAX_PERIODS:
            problem = f"The gap from {self._between(start, end)} is too long to fill."
            raise ChoiceNeededError("days", problem, "Choose days that leave it out")
        slope = (after.value - before.value) / (after.start - before.start) if linear and after else 0.0
        return [
            Piece(edge, min(edge + step, end), round(before.value + slope * (edge - before.start), 12))
            for edge in range(start, end, step)
        ]


def values_at(pieces: Sequence[Piece], edges: Sequence[int]) -> tuple[float, ...]:
    """For each edge, the value of the piece in which it lies."""
    if len(pieces) == len(edges):
        return tuple(piece.value for piece in pieces)
    starts = [piece.start for piece in pieces]
    return tuple(pieces[bisect_right(starts, edge) - 1].value for edge in edges)
