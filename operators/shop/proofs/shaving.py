"""Proves that no schedule of a job shop ends by a given time, or finds one that does.

Each operation is tried in either half of its time window. A half that propagation refutes is shaved off (Martin and
Shmoys). When none is left to shave, the search branches on the operation whose halves came closest.
"""

import numpy as np

from operators.jit import Int, copy, inline, kernel
from operators.shop.layout import Layout
from operators.shop.proofs.propagation import HEAD, TAIL, Scratch, lift, new_scratch, propagate, slack

SCORE = 2  # A node's third row: what branching on each operation would bring.
UNTRIED, FIXED = -1, 0


def root(layout: Layout) -> np.ndarray:
    return np.array([layout.head, layout.tail, np.full_like(layout.head, UNTRIED)])


def explore(layout: Layout, nodes: list[np.ndarray], horizon: int, limit: int) -> tuple[np.ndarray | None, int]:
    """Work on a stack of open nodes for about `limit` steps. Once it is empty, the horizon is refuted.

    Return the start times of a schedule if one is found, and the steps taken.
    """
    scratch, probe = new_scratch(layout), root(layout)
    while nodes and scratch.steps[0] < limit:
        node = nodes.pop().copy()
        if not shave(layout, scratch, node, probe, horizon, limit):
            continue
        if node[SCORE].min() == UNTRIED:
            nodes.append(node)
        elif node[SCORE].max() == FIXED:
            return node[HEAD], int(scratch.steps[0])
        else:
            op, node[SCORE] = int(node[SCORE].argmax()), UNTRIED
            nodes += node.copy(), node
            for side in (HEAD, TAIL):
                halve(layout, scratch, nodes[side - 2], side, op, horizon)
    return None, int(scratch.steps[0])


@kernel
def halve(layout: Layout, scratch: Scratch, node: np.ndarray, side: int, op: int, horizon: int) -> None:
    """Keep an operation to the later (HEAD) or the earlier (TAIL) half of its window. The two cover all of it."""
    lift(layout, scratch, node, side, op, node[side, op] + (slack(layout, node, op, horizon) + 2 - side) // 2)


@inline
def narrowing(layout: Layout, node: np.ndarray, probe: np.ndarray, horizon: int) -> float:
    """The sum of the shares that a probe has taken off all windows."""
    total = 0.0
    for op in range(len(layout.job)):
        before = slack(layout, node, op, horizon)
        total += (before - slack(layout, probe, op, horizon)) / max(1, before + 1)
    return total


@inline
def try_halves(layout: Layout, scratch: Scratch, node: np.ndarray, probe: np.ndarray, op: int, horizon: int) -> bool:
    """Shave a half off an operation's window, or else score it. Return False if the node is refuted."""
    room = slack(layout, node, op, horizon)
    if room <= 0:
        node[SCORE, op] = FIXED
        return room == 0
    score = 1.0
    for side in range(2):
        copy(node[HEAD], probe[HEAD])
        copy(node[TAIL], probe[TAIL])
        halve(layout, scratch, probe, side, op, horizon)
        if not propagate(layout, scratch, probe, horizon):
            halve(layout, scratch, node, 1 - side, op, horizon)
            return propagate(layout, scratch, node, horizon)
        score *= narrowing(layout, node, probe, horizon)
    node[SCORE, op] = 1 + Int(1000 * score)
    return True


@kernel
def shave(layout: Layout, scratch: Scratch, node: np.ndarray, probe: np.ndarray, horizon: int, limit: int) -> bool:
    """Shave and score the untried operations, until `limit` steps are spent. Return False if the node is refuted."""
    scratch.stale[:] = True
    if not propagate(layout, scratch, node, horizon):
        return False
    for op in range(len(layout.job)):
        while node[SCORE, op] == UNTRIED:
            if not try_halves(layout, scratch, node, probe, op, horizon):
                return False
            if scratch.steps[0] >= limit:
                return True
    return True
