"""The one interface of all equipment."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Self

from chped_gui.formulation.builder import Builder
from chped_gui.formulation.inputs import Call, Inputs
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.errors import Fault
from chped_gui.model.freezing import Freezing


@dataclass(frozen=True, kw_only=True)
class Equipment(Freezing):
    noun: ClassVar[str]
    stage: ClassVar[int] = 0
    """What reads the bookings or flows of others has a later stage than they."""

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

    @property
    def gives_reserve(self) -> bool:
        """Whether it can give more or less power on a call."""
        return False

    def watches(self, p: Inputs) -> Iterable[str]:
        """The accounts that it limits, or of which it makes more worth having."""
        return ()

    def calls(self, p: Inputs) -> Iterable[Call]:
        """What it asks others to stand ready for."""
        return ()

    def refusal(self, p: Inputs) -> str | None:
        """A message on why its values by period cannot be planned, with the remedy."""
        return None

    def formulate(self, m: Builder, p: Inputs) -> None:
        raise NotImplementedError

    def replay(self, book: Ledger, p: Inputs) -> None:
        """Plain arithmetic on its decisions. It shares no expression with `formulate`: that is the check."""
        raise NotImplementedError

    def after(self, book: Ledger, p: Inputs, end: int) -> Self:
        """Itself as a plan leaves it after `end` periods, ready for the next plan."""
        return self

    def obstacle(self, p: Inputs) -> str | None:
        """A sentence on why it cannot get through the last period, whatever the rest of the plant does."""
        return None

    def at_limit(self, book: Ledger, network: str, short: float) -> str | None:
        """A few words, if in the last period it can do no more for a network that is this `short`."""
        return None

    def remarks(self, p: Inputs) -> Iterable[str]:
        """Sentences to show beside any plan."""
        return ()

    def warnings(self, p: Inputs) -> Iterable[str]:
        """Sentences on inputs that are seldom meant, and that change the plan."""
        return ()

    def misses(self, book: Ledger, p: Inputs) -> Iterable[str]:
        """Sentences on what was promised, and what the plan pays for not delivering."""
        return ()
