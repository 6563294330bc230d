"""The incremental graph against a recomputation in plain Python."""

import numpy as np
from hypothesis import given
from numba import njit

from operators.chance import seed_from
from operators.shop.graph import FINISH, NEXT, PREV, TAIL, load, relocate
from operators.shop.local_search.moves import rate_moves, trace, unpack
from operators.space import Walk
from tests.shops import SEEDS, assert_valid, classic, shops, space_of


@njit
def list_moves(graph, tabu, seed):
    return rate_moves(graph, tabu.path, trace(graph, tabu.path, seed)[1], tabu.moves)


@njit
def make_move(graph, tabu, move):
    axis, direction, op, target = unpack(tabu.moves, move)
    relocate(graph, axis, direction, op, target)


def assert_consistent(shop, graph):
    """The order is topological, so the graph is acyclic, and heads and tails are those of a full recomputation."""
    size, order = shop.size, graph.order.astype(np.int32)
    assert graph.rank[order].tolist() == list(range(size))
    for axis in range(2):
        for op in range(size):
            follower = graph.link[axis, NEXT, op]
            assert graph.link[axis, PREV, follower] == op
            assert follower >= size or graph.rank[op] < graph.rank[follower]
    assert not shop.check(shop.answer(order)).violations
    assert (graph.time[FINISH, :size] == shop.starts(order) + shop.duration).all()
    tail = {}
    for op in order[::-1]:
        tail[op] = shop.duration[op] + max(tail.get(follower, 0) for follower in graph.link[:, NEXT, op])
    assert graph.time[TAIL, :size].tolist() == [tail[op] for op in range(size)]
    assert not graph.carried.any()


@given(shops(), SEEDS)
def test_every_listed_move_keeps_the_graph_consistent(shop, seed):
    space = space_of(shop, seed)
    order = space.perturb(space.construct(), 10).vector
    load(space.graph, order)
    for move in range(list_moves(space.graph, space.tabu, seed_from(space.rng))):
        load(space.graph, order)
        make_move(space.graph, space.tabu, move)
        assert_consistent(shop, space.graph)


@given(shops(), SEEDS)
def test_a_long_search_keeps_the_graph_consistent(shop, seed):
    space = space_of(shop, seed)
    walk = space.improve(Walk.start(space.perturb(space.construct(), 10), 200))
    assert_consistent(shop, space.graph)
    assert_valid(shop, walk.best)
    assert_valid(shop, walk.current)


def test_the_estimate_of_a_swap_is_the_longest_path_through_the_pair():
    shop, swaps = classic(8, 6), 0
    space = space_of(shop)
    graph, moves = space.graph, space.tabu.moves
    for _ in range(20):
        order = space.perturb(space.construct(), 10).vector
        for move in range(list_moves(graph, space.tabu, seed_from(space.rng))):
            load(graph, order)
            op, target = moves.detail[move, :2]
            if graph.link[0, NEXT, op] == target:
                make_move(graph, space.tabu, move)
                through = graph.time.sum(axis=0) - graph.duration
                assert moves.estimate[move] == max(through[op], through[target])
                swaps += 1
    assert swaps > 20
