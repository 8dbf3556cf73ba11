"""Whether a unit or pump could deliver its reserves: a search for the point, apart from the model's."""

from itertools import pairwise

import numpy as np

from chped_gui.equipment.calls import ADDED, TAKEN, by_direction, endurance_h, replay_shares
from chped_gui.equipment.characteristic import Characteristic
from chped_gui.equipment.switchable import Switchable
from chped_gui.formulation import accounts
from chped_gui.formulation.inputs import UP, Inputs
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.networks import FEASIBLE_MW


def replay_calls(
    book: Ledger, p: Inputs, giver: Switchable, on: Flags, output: Floats, heat: Floats, per_mw: Floats
) -> None:
    """`per_mw` is how its `output` changes for a MW more to the grid."""
    for direction, shares in by_direction(replay_shares(book, p)):
        given = np.sum([*shares.values()], axis=0)
        if not (gives := given > 0).any():
            continue
        steady = np.sum([share * (not call.starts) for call, share in shares.items()], axis=0)
        called = output + (given if direction == UP else -given) * per_mw
        # How far it is from delivering by running, by being off, and by staying where it is.
        running = np.min([_distance(way, called) for way in giver.characteristics], axis=0)
        running = np.fmax(running, np.fmax(p["min_mw"] - called, called - p["max_mw"])) / np.abs(per_mw)
        running = np.maximum(running, np.where(on | giver.needs_no_start(p), 0.0, steady))
        running[p["available"] <= 0] = np.inf
        may_stop = on & giver.may_stop & (p["must_run"] <= 0)
        stopped = np.where(may_stop, np.maximum(np.abs(called / per_mw), steady), np.inf)
        missed = np.minimum(np.minimum(running, stopped), given)
        book.check(f"the reserve {direction} of {giver.name}", np.where(gives, missed, 0.0))
        for call in shares:
            if call.minutes is not None and giver.ramp_mw_per_h is not None:
                quick = sum(
                    s for c, s in shares.items() if c.minutes is not None and c.minutes <= call.minutes
                )
                over = quick - giver.ramp_mw_per_h * call.minutes / 60 / np.abs(per_mw)
                book.check(f"the ramp of {giver.name} for {call.name}", over)
        if giver.kind == "power" or not (hours := endurance_h(giver.name, p, direction)):
            continue
        changes = [
            np.where(stopped <= FEASIBLE_MW, -heat, np.nan),
            np.where(given <= FEASIBLE_MW, 0.0, np.nan),
        ]
        for way in giver.characteristics:
            found = _heats_at(way, called, heat) if giver.kind == "chp" else [called]
            changes += [np.where(running <= FEASIBLE_MW, each - heat, np.nan) for each in found]
        moves = hours * np.array(changes)
        for side, sizes in ((ADDED, moves), (TAKEN, -moves)):
            # A point that is within the tolerance may be that far off for every hour of the call.
            least = np.maximum(np.where(sizes >= 0, sizes, np.inf).min(axis=0) - hours * FEASIBLE_MW, 0.0)
            book.book(accounts.heat_moved(direction, side), least, giver.network)


def _distance(way: Characteristic, output: Floats) -> Floats:
    """From any output at which it can run in this way."""
    distances = [np.maximum(low - output, output - high) for low, high in way.allowed_intervals()]
    nearest: Floats = np.min(distances, axis=0)
    return np.maximum(nearest, 0.0)


def _heats_at(way: Characteristic, power: Floats, heat: Floats) -> list[Floats]:
    """The heats nearest to `heat` at which it gives this power: on each edge, and inside. NaN for none."""
    corners = way.corners
    found = [np.where(way.outside_mw(power, heat) <= FEASIBLE_MW, heat, np.nan)]
    for start, end in pairwise((corners[0], *corners) if way.load_points else (corners[-1], *corners)):
        low, high = sorted((start.p, end.p))
        if low == high:
            ends = np.array([[start.h], [end.h]])
        else:
            near = np.clip([power - FEASIBLE_MW, power + FEASIBLE_MW], low, high)
            ends = start.h + (near - start.p) * ((end.h - start.h) / (end.p - start.p))
        crosses = (low - FEASIBLE_MW <= power) & (power <= high + FEASIBLE_MW)
        found.append(np.where(crosses, np.clip(heat, ends.min(axis=0), ends.max(axis=0)), np.nan))
    return found
