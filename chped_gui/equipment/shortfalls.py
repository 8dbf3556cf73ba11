"""What a plan misses of a sale, in words."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from chped_gui.formulation.inputs import Inputs
from chped_gui.model.arrays import Floats
from chped_gui.model.words import amount_text

_NOTICEABLE_MW = 1e-5
_MOST_TOLD = 3


def shortfall_sentences(
    short: Floats, p: Inputs, sale: str, least_mw: float = _NOTICEABLE_MW
) -> Iterator[str]:
    """One for each run of periods that is short or, below 0, long. Past a few, one for the rest."""
    side = np.where(np.abs(short) > least_mw, np.sign(short), 0.0)
    edges = np.flatnonzero(np.diff(side, prepend=0.0, append=0.0)).tolist()
    runs = [slice(first, end) for first, end in pairwise(edges) if side[first]]
    told = runs if len(runs) <= _MOST_TOLD + 1 else runs[:_MOST_TOLD]
    for run in told:
        start, end, mw = p.time_text(run.start), p.time_text(run.stop), np.abs(short[run])
        least, most = amount_text(mw.min()), amount_text(mw.max())
        yield (
            f"From {start} to {end.removeprefix(start[:11])} the plan is "
            f"{most if least == most else f'{least} to {most}'} MW "
            f"{'short of' if side[run.start] > 0 else 'long against'} {sale}: "
            f"{amount_text(float(mw @ p.hours[run]))} MWh."
        )
    if rest := runs[len(told) :]:
        mwh = (np.abs(side) * short * p.hours)[rest[0].start :]
        sums = {"short": mwh[mwh > 0].sum(), "long": -mwh[mwh < 0].sum()}
        amounts = " and ".join(f"{amount_text(amount)} MWh {word}" for word, amount in sums.items() if amount)
        yield f"It misses {sale} {len(rest):,} more times from {p.time_text(rest[0].start)}: {amounts}."
