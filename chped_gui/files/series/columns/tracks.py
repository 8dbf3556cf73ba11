"""One value over time: its columns from successive files joined, and its gaps filled if that is asked for."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chped_gui.files.series.choices import FILLS, ChoiceNeededError, Choices, Note
from chped_gui.files.series.columns.mapping import ask_column
from chped_gui.files.series.columns.sources import ColumnSource, Piece
from chped_gui.files.series.times.timeline import SheetTimeline
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import NO_VALUES, TimeSeries
from chped_gui.model.timetable import MAX_PERIODS

_MOST_SHOWN = 6


class _Turn(NamedTuple):
    """A range in which one source, or none, gives the values."""

    start: int
    end: int
    source: ColumnSource | None


class Track:
    """One value's columns, in the order of their files. `clock` labels times in messages.

    `forecasts` count only where the sources have nothing.
    """

    def __init__(
        self,
        sources: Sequence[ColumnSource],
        clock: SheetTimeline,
        choices: Choices,
        forecasts: Sequence[ColumnSource] = (),
    ) -> None:
        self.sources, self._forecasts = [*forecasts, *sources], forecasts
        self.target = self.sources[-1].target
        self.notes: list[Note] = []
        self.filled: list[Piece] = []
        self.taken: dict[ColumnSource, list[float]] = {}
        """The values that each source has given."""
        self._clock, self._fill = clock, None if self.target.may_be_blank else choices.fill
        self._spans = [s.valued_span() if forecasts and sources else s.line.span for s in self.sources]
        self.span = min(span[0] for span in self._spans), max(span[1] for span in self._spans)
        self.holds = all(source.holds for source in self.sources)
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
            if source and (own := source.pieces(start, end, gaps=gaps)):
                self.taken.setdefault(source, []).extend(piece.value for piece in own)
                inside = [piece for piece in own if piece.end > start and piece.start < end]
                for k in (0, -1) if inside else ():
                    inside[k] = Piece(max(inside[k].start, start), min(inside[k].end, end), inside[k].value)
                found += inside
        self._mention_joins(turns)
        return self._with_gaps_filled(found, low, high) if self._fill else found

    def _require_successive(self, *, named: bool) -> None:
        """Columns for the same time are alternatives, unless a later file revises an earlier."""
        for later, (source, span) in enumerate(zip(self.sources, self._spans, strict=True)):
            for other, (start, end) in zip(self.sources[:later], self._spans, strict=False):
                if (other in self._forecasts) != (source in self._forecasts):
                    continue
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
        noun = self.target.noun
        names = list(dict.fromkeys(turn.source.candidate.sheet.name for turn in turns if turn.source))
        if len(names) > 1:
            joined = ", ".join(names[:-1]) + " and " + names[-1] if len(names) < 5 else f"{len(names)} tables"
            self.notes.append(Note(f"The {noun} is joined from {joined}."))
        notes = []
        for start, end, source in turns:
            if source in self._forecasts and len(self._forecasts) < len(self.sources):
                notes.append(Note(f"From {self._between(start, end)} the {noun} is a forecast."))
            for other, (first, last) in zip(self.sources, self._spans, strict=True):
                is_rival = other is not source and (other in self._forecasts) == (source in self._forecasts)
                if source and is_rival and max(start, first) < min(end, last):
                    notes.append(self._overlap(source, other, max(start, first), min(end, last)))
        self.notes += sorted(notes, key=lambda note: note.kind != "warning")[:_MOST_SHOWN]

    def _overlap(self, winner: ColumnSource, loser: ColumnSource, start: int, end: int) -> Note:
        """A file that ends sooner than the one it overrules may be the older, and must not win unseen."""
        name, other = winner.candidate.sheet.name, loser.candidate.sheet.name
        text = (
            f"{name} and {other} overlap from {self._between(start, end)}: "
            f"the {self.target.noun} there is that of the later, {name}."
        )
        if winner.line.span[1] >= loser.line.span[1]:
            return Note(text)
        try:
            new, old = (time_series(source.pieces(start, end, gaps=True)) for source in (winner, loser))
        except InputError:
            return Note(text)
        changes = np.abs(np.nan_to_num(new.values - old.mean_over(new.starts, new.ends)))
        if not (count := np.count_nonzero(changes > 1e-9)):
            return Note(text)
        return Note(
            f"{text} It ends sooner, so it may be older. "
            f"It changes {count:,} of the values, by up to {changes.max():.4g}.",
            "warning",
        )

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
            count = f"{len(self.filled):,} period{'s' if len(self.filled) > 1 else ''}"
            more = f"; and {len(gaps) - _MOST_SHOWN:,} more gaps" if len(gaps) > _MOST_SHOWN else ""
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


def time_series(pieces: Sequence[Piece]) -> TimeSeries:
    return TimeSeries.of(*zip(*pieces, strict=True)) if pieces else NO_VALUES


def with_blanks(pieces: Sequence[Piece], low: int, high: int) -> list[Piece]:
    """The whole range, with NaN where the pieces leave it open."""
    whole: list[Piece] = []
    for piece in [*pieces, Piece(high, high, math.nan)]:
        if (reached := whole[-1].end if whole else low) < piece.start:
            whole.append(Piece(reached, piece.start, math.nan))
        whole.append(piece)
    return whole[:-1]


def values_at(pieces: Sequence[Piece], edges: Sequence[int]) -> tuple[float, ...]:
    """For each edge, the value of the piece in which it lies."""
    if len(pieces) == len(edges):
        return tuple(piece.value for piece in pieces)
    starts = [piece.start for piece in pieces]
    return tuple(pieces[bisect_right(starts, edge) - 1].value for edge in edges)
