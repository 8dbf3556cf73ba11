"""The one interface of all equipment."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from chped_gui.model.errors import Fault
from chped_gui.model.freezing import Freezing


@dataclass(frozen=True, kw_only=True)
class Equipment(Freezing):
    noun: ClassVar[str]

    def faults(self) -> Iterable[Fault]:
        """What the declarations cannot say. Asked only if they find nothing."""
        return ()

    def doubts(self) -> Iterable[Fault]:
        """Values that are allowed but seldom meant. Asked only in a case without faults."""
        return ()

    @property
    def takes(self) -> tuple[str, ...]:
        """The fuels and networks that it can draw from."""
        return ()

    @property
    def gives(self) -> tuple[str, ...]:
        """The networks that it can feed."""
        return ()
