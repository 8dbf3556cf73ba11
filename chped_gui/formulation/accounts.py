"""Who gives what to which network, and who books what to which account: in the model and in a plan alike."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from chped_gui.model.arrays import Floats

Amount = TypeVar("Amount")

FUEL_COST, RUNNING_COST, START_COST, CO2_COST = "fuel_cost", "running_cost", "start_cost", "co2_cost"
POWER_FEES, PURCHASES, SALES, PEAK_COST = "power_fees", "purchases", "sales", "peak_cost"
TAX, IMBALANCE_COST, RESERVE_INCOME = "tax", "imbalance_cost", "reserve_income"
MONEY = {
    FUEL_COST: "Fuel",
    TAX: "Tax",
    CO2_COST: "CO2",
    RUNNING_COST: "Running",
    START_COST: "Starts",
    POWER_FEES: "Power fees",
    PURCHASES: "Purchases",
    PEAK_COST: "Peak",
    IMBALANCE_COST: "Imbalance",
    SALES: "Sales",
    RESERVE_INCOME: "Reserves",
}
"""The headings whose sum is the cost. Income is negative."""

FUEL, CO2, HEAT_MADE, POWER_MADE, HOURS, STARTS = "fuel", "co2", "heat", "power", "hours", "starts"
BOUGHT, SOLD, DUMPED = "bought", "sold", "dumped"
BUYING_FEES, SELLING_FEES = "buying_fees", "selling_fees"
"""The parts of the purchases and of the sales that are fees."""
IMBALANCE = "imbalance"
"""The MWh by which the trade misses the sold volume, short and long alike."""
FUEL_CO2 = "fuel_co2"
"""The part of the CO2 that the fuels emit. The rest is the units' own."""
TAXABLE_FUEL = "taxable_fuel"
"""The part of the fuel that bears the fuel's tax. The rest bears its unit's."""
RESERVE = "reserve"
"""In MW. Every other account is in MWh, tonnes, hours or starts for the whole period."""


def share_of(reserve: str) -> str:
    """The account of the MW that each giver holds for a reserve."""
    return f"share of {reserve}"


def trade_room(direction: str) -> str:
    """The account of the MW by which the trade can still move up or down."""
    return f"trade room {direction}"


def heat_moved(direction: str, side: str) -> str:
    """The account of the MWh that a call has "added" or "taken". The network stands as the fuel."""
    return f"heat {side} on a call {direction}"


def heat_buffer(side: str) -> str:
    """The account of the MWh that can be "added" to a network's storages or "taken" from them."""
    return f"heat that can be {side}"


class Owner(NamedTuple):
    """A section of the case, and a name in it; "" where the section is one record."""

    section: str
    name: str = ""


@dataclass(frozen=True, eq=False)
class Flow(Generic[Amount]):
    """In MW; what is above 0 supplies the network."""

    owner: Owner
    amount: Amount


@dataclass(frozen=True, eq=False)
class Booking(Generic[Amount]):
    """`fuel` is what its owner was burning, or the network that it drew from."""

    owner: Owner
    amount: Amount
    fuel: str | None = None


class Books(Generic[Amount]):
    """`owner` is the equipment that is writing at the moment."""

    def __init__(self, networks: tuple[str, ...]) -> None:
        self.owner = Owner("case")
        self.flows: dict[str, list[Flow[Amount]]] = {network: [] for network in networks}
        self.demands: dict[str, Floats] = {}
        self.bookings: dict[str, list[Booking[Amount]]] = defaultdict(list)
        self.first_of_name: dict[tuple[str, str], Owner] = {}
        """By reserve and name, its first giver of that name."""

    def flow(self, network: str, amount: Amount) -> None:
        self.flows[network].append(Flow(self.owner, amount))

    def demand(self, network: str, amount: Floats) -> None:
        self.demands[network] = amount

    def book(self, account: str, amount: Amount, fuel: str | None = None, owner: Owner | None = None) -> None:
        self.bookings[account].append(Booking(owner or self.owner, amount, fuel))

    def booked(self, account: str) -> list[Booking[Amount]]:
        return list(self.bookings.get(account, ()))
