"""What a worker is asked to do, and how that is sent."""

import io
import pickle
from functools import lru_cache
from typing import Any, NamedTuple

from chped_gui.model.remembering import remembering_the_last
from chped_gui.plant.case import Case


class Wishes(NamedTuple):
    """The gap to reach, and whether the plan is to come with its prices and to be made steady."""

    gap: float
    prices: bool
    steady: bool


class Order(NamedTuple):
    """A job for a worker: the name of a function in `jobs`, its arguments, and the cores that it may use."""

    job: str
    arguments: tuple[Any, ...]
    cores: int


class Finished(NamedTuple):
    """A worker's last word on a job, and whether it is fit for another."""

    is_fit: bool


def packed(order: Order) -> bytes:
    """A case that comes again is unpickled as the same object, with all that was worked out from it."""
    _OrderPickler(buffer := io.BytesIO(), protocol=5).dump(order)
    return buffer.getvalue()


class _OrderPickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        return (_unpickled, (_pickled(value),)) if isinstance(value, Case) else NotImplemented


@remembering_the_last
def _pickled(case: Case) -> bytes:
    return pickle.dumps(case, protocol=5)


@lru_cache(maxsize=1)
def _unpickled(data: bytes) -> Any:
    return pickle.loads(data)
