"""Which of the points found go into the tables, when there is no room for all."""

import numpy as np

from ljnet import graphs
from ljnet.arrays import Floats, Indices, Mask
from ljnet.clusters import routes
from ljnet.clusters.checkpoint import Checkpoint
from ljnet.clusters.points import Rows

# Of the minima chosen, about these shares are the lowest, and the ends of the lowest transition
# states between the funnels. The rest are an even sample, which keeps the heights in the tables.
LOWEST_SHARE = 0.5
CROSSING_SHARE = 0.05


def select(found: Checkpoint, paths: Rows, keep: int | None) -> tuple[Mask, Mask]:
    """About `keep` minima, and every transition state among them.

    Each minimum brings along its MinMax path to the global minimum, so no barrier between two
    that are chosen is higher than in the whole. Points that already have an id stay.
    """
    minima, saddles = found.minima, found.saddles
    if keep is None or keep >= len(minima):
        return np.ones(len(minima), bool), np.ones(len(saddles), bool)
    ground, rival = routes.bottoms(found)
    tree = routes.spanning_tree(found, ground)
    needed = minima["id"] > 0
    needed[[ground, rival]] = True
    steps = np.union1d(paths, np.flatnonzero(saddles["id"]))
    needed[saddles["min1"][steps]] = needed[saddles["min2"][steps]] = True

    # A minimum's turn is the size that the selection has when it comes in.
    turn = np.full(len(minima), np.inf)
    lowest = tree.reached[np.argsort(minima["energy"][tree.reached], kind="stable")]
    _queue(turn, lowest, LOWEST_SHARE)
    _queue(turn, _crossings(found, tree, rival), CROSSING_SHARE)
    shuffled = np.random.default_rng(0).permutation(tree.reached)
    _queue(turn, shuffled, 1 - LOWEST_SHARE - CROSSING_SHARE)
    turn[needed] = -1
    turns, parents = turn.tolist(), tree.parent.tolist()
    for row in tree.reached[:0:-1].tolist():
        turns[parents[row]] = min(turns[parents[row]], turns[row])
    turn = np.array(turns)

    chosen = (turn <= np.partition(turn, keep - 1)[keep - 1]) & (turn < np.inf)
    return chosen, chosen[saddles["min1"]] & chosen[saddles["min2"]]


def _queue(turn: Floats, rows: Rows | Indices, share: float) -> None:
    np.minimum.at(turn, rows, np.arange(len(rows)) / share)


def _crossings(found: Checkpoint, tree: routes.Tree, rival: int) -> Rows:
    """Both ends of each transition state between the funnels, lowest first.

    The funnels are the two pieces of the tree, once it is cut at the top of the rival's path.
    """
    saddles, path = found.saddles, tree.path(rival)
    if not len(path):
        return path
    summit = path[saddles["energy"][path].argmax()]
    is_root = (tree.parent < 0) | (tree.saddle == summit)
    side = graphs.roots(np.where(is_root, np.arange(len(is_root)), tree.parent))
    ends = np.column_stack([saddles["min1"], saddles["min2"]])
    rows = np.flatnonzero((side[ends] == side[rival]).sum(axis=1) == 1)
    return ends[rows[np.argsort(saddles["energy"][rows], kind="stable")]].ravel()
