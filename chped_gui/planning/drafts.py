"""Builds a model again only from the first piece of equipment whose fields or inputs have changed.

Plans at many prices differ only in the market, so the units' part is written once for them all.
"""

from dataclasses import is_dataclass

import numpy as np

from chped_gui.formulation.builder import Builder
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.plant.problem import Problem, owner_of

_MOST_PART_PERIODS = 20_000
"""A larger model takes far longer to solve than to build, and its drafts would hold on to much memory."""


class Drafts:
    """The builder as it stood after each piece of equipment in the last model. Any thread may use it."""

    def __init__(self) -> None:
        self._last: list[tuple[object, Builder]] = []

    def model(self, problem: Problem) -> LinearModel:
        if len(problem) * len(problem.parts) > _MOST_PART_PERIODS:
            return problem.model()
        networks, last, drafts = problem.case.network_names, iter(self._last), []
        builder = Builder(networks, problem.timetable.lengths, {})
        for item, p in problem.parts:
            key: object = (networks, owner_of(item), item.record, _comparable(p))
            if (old := next(last, None)) and old[0] == key:
                builder = old[1]
            else:
                last, builder = iter(()), builder.branch()
                builder.owner = owner_of(item)
                item.record.formulate(builder, p)
            drafts.append((key, builder))
        self._last = drafts
        return builder.branch().model()


def _comparable(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, dict):
        return [(key, _comparable(each)) for key, each in value.items()]
    if isinstance(value, tuple | list):
        return [_comparable(each) for each in value]
    return (type(value), _comparable(vars(value))) if is_dataclass(value) else value
