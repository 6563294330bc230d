"""Tabu search on a large shop, one window of time after another.

A move costs time linear in the graph, and on a long critical path most of the path has been made worse just when one
stretch is at its best. A window cures both. What lies before and after it is frozen into the times of its anchors.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import seed_from
from operators.shop.graph import FINISH, TAIL, Graph, graph_of, load
from operators.shop.local_search import tabu

SPAN = 10  # Operations in a window for each machine and job of the shop.
NARROWEST = 1200
WIDENING = 1.15  # After a window that brought nothing.
SHALLOWEST, DEEPEST = 0.3, 30  # A window's patience, in moves for each of its operations.
DEEPENING = 16  # Moves spent for each operation of the shop at which that patience is 1. It grows with their square.
TENURE = 8, 10


class Window(NamedTuple):
    """A stretch of the topological order, and how its search stands. A walk keeps it as an array."""

    low: int = 0
    high: int = 0
    patience: int = 0
    age: int = 0
    first: int = 0  # The longest path through it at first.
    record: int = 0
    width: int = 0  # The size around which the next is drawn.
    spent: int = 0  # Moves, with those of earlier windows.

    @property
    def done(self) -> bool:
        return self.age >= self.patience


def usual_width(resources: int) -> int:
    return max(NARROWEST, SPAN * resources)


def draw(
    graph: Graph, last: Window, least: int, zone: tuple[float, float], rng: np.random.Generator
) -> tuple[np.ndarray, Window]:
    """Return another order for the loaded schedule, in which a new window is one stretch.

    It keeps within a `zone`, given by its beginning and its end as shares of the order, if it fits there.
    """
    size = len(graph.order)
    width = int(np.clip(last.width * (WIDENING if last.record == last.first else WIDENING**-3), least, size))
    span = round(width * 2 ** rng.uniform(-0.4, 0.4))
    begin, end = int(zone[0] * size), int(zone[1] * size)
    if end - begin < least:
        begin, end = max(0, (begin + end - least) // 2), min(size, (begin + end + least) // 2)
    low = int(rng.integers(begin, end)) - span // 2
    low, high = max(begin, low), min(end, low + span)
    # Any mean of the earliest and the latest start times is a topological order.
    early = rng.random()
    moments = early * (graph.time[FINISH] - graph.duration) - (1 - early) * graph.time[TAIL]
    order = graph.order[np.argsort(moments[graph.order], kind="stable")].astype(np.int32)
    patience = int((high - low) * np.clip((last.spent / (DEEPENING * size)) ** 2, SHALLOWEST, DEEPEST))
    return order, Window(low, high, patience, width=width, spent=last.spent)


def cut(graph: Graph, ops: np.ndarray) -> Graph:
    """Return the graph of a stretch of a topological order of the loaded schedule, numbered in that order."""
    anchors, resource = np.unique(graph.owner[:, ops].ravel(), return_inverse=True)
    margins = np.full((2, len(anchors)), np.iinfo(graph.time.dtype).max, graph.time.dtype)
    for side in (FINISH, TAIL):  # Of all neighbours on a resource, the one outside has the least time.
        np.minimum.at(margins[side], resource, graph.time[side, graph.link[:, side, ops]].ravel())
    return graph_of(graph.duration[ops], resource.reshape(2, -1), margins, graph.axes)


def search(
    graph: Graph,
    scratch: tabu.Tabu,
    window: Window,
    current: np.ndarray,
    best: np.ndarray,
    goal: int,
    limit: int,
    rng: np.random.Generator,
) -> Window:
    """Make at most `limit` moves in a window of the loaded order `current`, and update that and `best` in place."""
    stretch = slice(window.low, window.high)
    ops = current[stretch].copy()
    part, found = cut(graph, ops), np.arange(len(ops), dtype=np.int32)
    length = load(part, found)
    before = window.record or length
    state = tabu.SearchState(before, length, window.age, 0, goal, window.patience, limit)
    state = tabu.search(part, scratch._replace(tenure=np.array(TENURE)), found, state, seed_from(rng))
    current[stretch] = ops[part.order]
    if state.record < before:
        best[stretch] = ops[found]
    return window._replace(
        age=state.age, first=window.first or length, record=state.record, spent=window.spent + state.moves
    )
