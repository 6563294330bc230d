"""One step of the shifting bottleneck procedure: open a machine, and put it in its best order."""

import numpy as np

from operators.jit import Int, kernel
from operators.shop.graph import FORWARD, Graph, retime, view
from operators.shop.local_search import carlier


def resequence(graph: Graph, axis: int, members: np.ndarray, backward: bool) -> tuple[np.ndarray, int, int]:
    """Return a new topological order, the one-machine makespan and Carlier's nodes. The graph is left open.

    Carlier's method may reverse two operations that a path elsewhere connects, which would close a cycle. Such pairs
    are recorded as constraints and the machine is solved again, until there is none.
    """
    _open(graph, axis, members)
    duration = graph.duration[members].astype(np.int64)
    times, flip = graph.time[:, members] - duration, -1 if backward else 1
    precedences, nodes = np.empty((0, 2), np.int64), 0
    while True:
        mirror = np.array(times[::flip], order="C"), duration, np.array(precedences[:, ::flip], order="C")
        sequence, makespan, used = carlier.solve(*mirror)
        sequence, nodes, places = sequence[::flip], nodes + used, np.arange(len(members))
        level = np.full(len(graph.duration), -1)
        level[members[sequence]] = places
        _inherit_levels(graph, level)
        ancestor = level[members[sequence]]
        if not (late := ancestor > places).any():
            return graph.order[np.argsort(level[graph.order], kind="stable")], makespan, nodes
        precedences = np.concatenate([precedences, np.stack([sequence[ancestor[late]], sequence[late]], axis=1)])


@kernel
def _open(graph: Graph, axis: int, members: np.ndarray) -> None:
    side = view(graph, axis, FORWARD)
    for op in members:
        side.before[op] = side.after[op] = side.owner[op]
    retime(graph, Int(0), len(graph.order) - 1)


@kernel
def _inherit_levels(graph: Graph, level: np.ndarray) -> None:
    """Give each operation the highest place, in the new sequence, of any member that it is or must wait for."""
    side = view(graph, Int(0), FORWARD)
    for op in graph.order:
        level[op] = max(level[op], level[side.before[op]], level[side.cross_before[op]])
