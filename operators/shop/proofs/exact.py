"""A complete search over the order of each pair of operations that share a resource.

It propagates heads and tails alone, branches where failures have gathered, follows a given schedule wherever it can,
and restarts often. That is Grimes and Hebrard's light model, which is very strong on small, tight shops.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Int, copy, inline, kernel
from operators.shop.construction.ants import relations_of
from operators.shop.layout import Layout

HEAD, TAIL, DEGREE = 0, 1, 2  # The degree is the number of an operation's open pairs.
UNDECIDED = -1
FOUND, REFUTED, GAVE_UP = 0, 1, 2
OPEN, QUEUED, STEPS = 0, 1, 2  # Counters.


class Model(NamedTuple):
    duration: np.ndarray
    least: np.ndarray  # [HEAD or TAIL, operation], before any decision.
    ends: np.ndarray  # [pair]: its two operations.
    fixed: np.ndarray  # [pair]: the one that its job puts first, or UNDECIDED.
    first: np.ndarray  # Operation `op` has the entries first[op] up to first[op + 1] of `partner` and `pair`.
    partner: np.ndarray
    pair: np.ndarray


class Tree(NamedTuple):
    bounds: np.ndarray  # [depth, HEAD, TAIL or DEGREE, operation]
    frames: np.ndarray  # [depth]: the pair branched on, and the number of open pairs before that.
    leader: np.ndarray  # [pair]: the operation that goes first, or UNDECIDED.
    pairs: np.ndarray  # The open ones, then the decided ones, latest first.
    place: np.ndarray  # The inverse of `pairs`.
    queue: np.ndarray  # A stack of 2 * operation + side, for bounds that have risen.
    queued: np.ndarray
    heaviest: np.ndarray  # By operation: the greatest weight among its pairs.
    counters: np.ndarray


def new_model(layout: Layout, ordered: bool) -> Model:
    size, (first, late) = len(layout.job), relations_of(layout, ordered)
    early = np.repeat(np.arange(size), np.diff(first))
    keep = (early < late) & (layout.duration[early] > 0) & (layout.duration[late] > 0)
    chained = np.flatnonzero(np.diff(layout.job) == 0) if ordered else np.arange(0)
    keys = np.union1d(early[keep] * size + late[keep], chained * size + chained + 1)
    ends = np.stack(np.divmod(keys, size), axis=1).astype(np.int32)
    fixed = np.where(ordered & (layout.job[ends[:, 0]] == layout.job[ends[:, 1]]), ends[:, 0], UNDECIDED)
    entries = np.argsort(ends.ravel(), kind="stable")
    starts = np.searchsorted(ends.ravel()[entries], np.arange(size + 1))
    adjacent = (array.astype(np.uint32) for array in (starts, ends.ravel()[entries ^ 1], entries // 2))
    return Model(layout.duration, np.array([layout.head, layout.tail]), ends, fixed.astype(np.int32), *adjacent)


def new_tree(model: Model) -> Tree:
    size, pairs = len(model.duration), len(model.ends)
    by_pair = [np.arange(pairs, dtype=kind) for kind in (np.int32, np.uint32, np.uint32)]
    stacks = np.empty((pairs + 2, 3, size), np.int64), np.empty((pairs + 2, 2), np.int64)
    queue = np.empty(2 * size, np.uint32), np.zeros(2 * size, np.bool_)
    return Tree._make([*stacks, *by_pair, *queue, np.zeros(size), np.zeros(3, np.int64)])


@inline
def lift(model: Model, tree: Tree, bound: np.ndarray, side: int, op: int, value: int, horizon: int) -> bool:
    """Raise a head or a tail; return whether the operation still fits."""
    if value <= bound[side, op]:
        return True
    bound[side, op] = value
    if not tree.queued[2 * op + side]:
        tree.queue[tree.counters[QUEUED]], tree.queued[2 * op + side] = 2 * op + side, True
        tree.counters[QUEUED] += 1
    return value + model.duration[op] + bound[1 - side, op] <= horizon


@inline
def close(model: Model, tree: Tree, bound: np.ndarray, pair: int, leader: int) -> None:
    bound[DEGREE, model.ends[pair, 0]] -= 1
    bound[DEGREE, model.ends[pair, 1]] -= 1
    tree.counters[OPEN] -= 1
    last, other = tree.counters[OPEN], tree.pairs[tree.counters[OPEN]]
    tree.pairs[tree.place[pair]], tree.place[other] = other, tree.place[pair]
    tree.pairs[last], tree.place[pair], tree.leader[pair] = pair, last, leader


@inline
def decide(model: Model, tree: Tree, bound: np.ndarray, pair: int, early: int, horizon: int) -> bool:
    late = model.ends[pair, 0] + model.ends[pair, 1] - early
    close(model, tree, bound, pair, early)
    fits = lift(model, tree, bound, Int(HEAD), late, bound[HEAD, early] + model.duration[early], horizon)
    return fits & lift(model, tree, bound, Int(TAIL), early, bound[TAIL, late] + model.duration[late], horizon)


@inline
def propagate(model: Model, tree: Tree, bound: np.ndarray, horizon: int, weight: np.ndarray, limit: int) -> bool:
    """Return False at a contradiction, whose pair gains weight, or once `limit` steps are spent."""
    while tree.counters[QUEUED] and tree.counters[STEPS] < limit:
        tree.counters[QUEUED] -= 1
        entry = tree.queue[tree.counters[QUEUED]]
        op, side, tree.queued[entry] = Int(entry >> 1), Int(entry & 1), False
        reach = bound[side, op] + model.duration[op]
        tree.counters[STEPS] += model.first[op + 1] - model.first[op]
        for at in range(model.first[op], model.first[op + 1]):
            other, pair, fits = Int(model.partner[at]), Int(model.pair[at]), True
            if tree.leader[pair] == UNDECIDED:
                if reach + model.duration[other] + bound[1 - side, other] > horizon:
                    fits = decide(model, tree, bound, pair, op if side else other, horizon)
            elif (tree.leader[pair] == op) != side:
                fits = lift(model, tree, bound, side, other, reach, horizon)
            if not fits:
                weight[pair] += 1
                tree.heaviest[op] = max(tree.heaviest[op], weight[pair])
                tree.heaviest[other] = max(tree.heaviest[other], weight[pair])
                return False
    return tree.counters[QUEUED] == 0


@inline
def reopen(tree: Tree, count: int) -> None:
    """Undo decisions until `count` pairs are open, and forget what was left to propagate."""
    for at in range(tree.counters[OPEN], count):
        tree.leader[tree.pairs[at]] = UNDECIDED
    for at in range(tree.counters[QUEUED]):
        tree.queued[tree.queue[at]] = False
    tree.counters[OPEN], tree.counters[QUEUED] = count, 0


@inline
def plant(model: Model, tree: Tree, horizon: int, weight: np.ndarray) -> bool:
    """Set the root up; return whether every operation fits."""
    reopen(tree, tree.counters[OPEN])
    tree.counters[OPEN], fits = len(tree.pairs), True
    for pair in range(len(tree.pairs)):
        tree.pairs[pair], tree.place[pair], tree.leader[pair] = pair, pair, UNDECIDED
    tree.bounds[0, :, :] = -1
    for op in range(len(model.duration)):
        tree.bounds[0, DEGREE, op] = model.first[op + 1] - model.first[op]
        tree.heaviest[op] = 0
        for pair in model.pair[model.first[op] : model.first[op + 1]]:
            tree.heaviest[op] = max(tree.heaviest[op], weight[pair])
        for side in range(2):
            fits &= lift(model, tree, tree.bounds[0], side, op, model.least[side, op], horizon)
    for pair in range(len(tree.pairs)):
        if model.fixed[pair] != UNDECIDED:
            close(model, tree, tree.bounds[0], pair, Int(model.fixed[pair]))
    return fits


@inline
def room(model: Model, bound: np.ndarray, op: int, horizon: int) -> int:
    return horizon + 1 - bound[HEAD, op] - bound[TAIL, op] - model.duration[op]


@inline
def tightest(model: Model, tree: Tree, bound: np.ndarray, horizon: int, weight: np.ndarray) -> int:
    """Choose the pair to branch on: the undecided one with the least slack for its weight.

    Each pair is met at its tighter end, so most need no look.
    """
    best, lowest = 0, np.inf
    for op in range(len(model.duration)):
        own = room(model, bound, op, horizon)
        if (2 * own < lowest * tree.heaviest[op]) & (bound[DEGREE, op] > 0):
            tree.counters[STEPS] += model.first[op + 1] - model.first[op]
            for at in range(model.first[op], model.first[op + 1]):
                pair, both = model.pair[at], own + room(model, bound, model.partner[at], horizon)
                if (both < lowest * weight[pair]) & (tree.leader[pair] == UNDECIDED):
                    best, lowest = Int(pair), both / weight[pair]
    tree.counters[STEPS] += len(model.duration) // 2
    return best


@kernel
def search(
    model: Model,
    tree: Tree,
    horizon: int,
    guide: np.ndarray,
    weight: np.ndarray,
    failures: int,
    limit: int,
) -> tuple[int, int]:
    """Look for a schedule that ends by `horizon`, for at most so many failures and steps.

    `guide` holds start times to follow, and receives those of a schedule that is found. Return the outcome and steps.
    """
    tree.counters[STEPS], depth = len(tree.pairs), 0
    fits = plant(model, tree, horizon, weight)
    while True:
        bound = tree.bounds[depth]
        if fits and propagate(model, tree, bound, horizon, weight, limit):
            if tree.counters[OPEN] == 0:
                copy(bound[HEAD], guide)
                return FOUND, tree.counters[STEPS]
            pair = tightest(model, tree, bound, horizon, weight)
            tree.frames[depth, 0], tree.frames[depth, 1], depth = pair, tree.counters[OPEN], depth + 1
            for row in range(3):
                copy(bound[row], tree.bounds[depth, row])
            follow = True
        elif tree.counters[STEPS] >= limit or (failures == 0 and depth > 0):
            return GAVE_UP, tree.counters[STEPS]
        elif depth == 0:
            return REFUTED, tree.counters[STEPS]
        else:  # The last choice has failed, so its opposite holds one level up.
            depth, failures, follow = depth - 1, failures - 1, False
            pair = tree.frames[depth, 0]
            reopen(tree, tree.frames[depth, 1])
        a, b = model.ends[pair, 0], model.ends[pair, 1]
        fits = decide(model, tree, tree.bounds[depth], pair, Int(a if (guide[a] <= guide[b]) == follow else b), horizon)
