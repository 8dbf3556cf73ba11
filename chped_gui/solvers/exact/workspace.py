"""The arrays that the tree search works in. Kernels allocate nothing."""

from typing import NamedTuple

import numpy as np

from chped_gui.solvers.plant import CHP, Floats, Ints, Plant, Records

PIECE = 2
"""A box has three coordinates: power, heat, and which of the unit's pieces are left."""
COST = 3
"""A unit's response to prices has those three and its cost."""
LOW, HIGH = 0, 1
SLACKS = 4
"""The first columns of the master problem buy and sell each product at the edges of a price window."""
MAX_COLUMNS = 100


def _record(floats: str, integers: str = "", integer_type: str = "i8") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, integer_type) for name in integers.split()]
    return np.dtype(fields, align=True)


# A stretch of a cost curve with no valve point or zone inside; value, slope and curvature at both ends.
SEGMENT = _record("low high sign cost_low slope_low bend_low cost_high slope_high bend_high best", "part")
EDGE = _record("p h dp dh", "part count")  # The `count` edges of a part lie together.
# A unit in the current node: where its segments or edges are, how many equal units it stands for,
# and its part of the loss model (see relaxation.py).
SLOT = _record("tangent share under over step", "first end copies")
COLUMN = _record("power heat cost real weight")
# A node is its parent with one limit changed, plus the limits it tightened for its descendants.
NODE = _record("bound power_price heat_price", "parent first end", "i4")
CHANGE = _record("value", "unit copies axis side", "i4")
STATE = _record(
    "gap least_measure measure cost ceiling floor bound tolerance power_demand "
    "power_price heat_price power_window heat_window dual primal "
    "split_at split_score",
    "nodes changes waiting next processed evaluations work columns balanced split_unit split_axis",
)


class Workspace(NamedTuple):
    state: Records  # One STATE.
    root: Floats  # unit, coordinate, (low, high)
    box: Floats
    loaded: Floats  # The box that the segments and edges were cut for.
    slots: Records
    segments: Records
    edges: Records
    ring: Floats  # Two scratch polygons for clipping.
    columns: Records
    basis: Ints
    responses: Floats  # column, unit, (power, heat, piece, cost)
    blend: Floats  # The relaxation's solution.
    trial: Floats
    incumbent: Floats


class Tree(NamedTuple):
    nodes: Records
    changes: Records
    heap: Ints


def new_workspace(plant: Plant) -> Workspace:
    units = plant.units
    count = len(units)
    root = np.zeros((count, 3, 2))
    root[:, 0, LOW], root[:, 0, HIGH] = units["p_min"], units["p_max"]
    root[:, 1, LOW], root[:, 1, HIGH] = units["h_min"], units["h_max"]
    is_chp = units["kind"] == CHP
    root[:, PIECE, HIGH] = plant.parts["piece"][units["end"] - 1]
    edge_sizes = units["size"] * is_chp
    segment_sizes = units["size"] - edge_sizes
    slots = np.zeros(count, SLOT)
    slots["share"] = 1.0
    slots["first"] = np.where(is_chp, edge_sizes.cumsum(), segment_sizes.cumsum()) - units["size"]
    if len(plant.loss_units):
        slots["under"][plant.loss_units], slots["over"][plant.loss_units] = _diagonal_bounds(
            plant.loss_matrix
        )
    return Workspace(
        state=np.zeros(1, STATE),
        root=root,
        box=root.copy(),
        loaded=np.full_like(root, np.nan),
        slots=slots,
        segments=np.empty(segment_sizes.sum() + 1, SEGMENT),  # The last one is scratch.
        edges=np.empty(edge_sizes.sum(), EDGE),
        ring=np.empty((2, 2 * edge_sizes.max(initial=0), 2)),
        columns=np.zeros(MAX_COLUMNS, COLUMN),
        basis=np.zeros(3, dtype=np.int64),
        responses=np.empty((MAX_COLUMNS, count, 4)),
        blend=np.zeros((count, 2)),
        trial=np.zeros((count, 2)),
        incumbent=np.zeros((count, 2)),
    )


def new_tree(nodes: int, changes: int, old: Tree | None = None) -> Tree:
    tree = Tree(np.empty(nodes, NODE), np.empty(changes, CHANGE), np.empty(nodes, dtype=np.int64))
    for new_array, old_array in zip(tree, old or (), strict=False):
        new_array[: len(old_array)] = old_array
    return tree


def _diagonal_bounds(matrix: Floats) -> tuple[Floats, Floats]:
    """Diagonal matrices below and above a symmetric one, from the eigenvalues of its scaled off-diagonal."""
    diagonal = matrix.diagonal()
    off_diagonal = matrix - np.diag(diagonal)
    coupling = np.abs(off_diagonal).max(axis=1)
    scale = np.maximum(np.abs(diagonal), 1e-2 * coupling) * (coupling > 0)
    root = np.sqrt(np.where(scale > 0, scale, 1.0))
    eigenvalues = np.linalg.eigvalsh(off_diagonal / root / root[:, None]) * (1 + 1e-10)
    return diagonal + eigenvalues[0] * scale, diagonal + eigenvalues[-1] * scale
