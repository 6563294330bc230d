import pytest

from islands.topology import destination


def neighbours(topology, island, count):
    return {destination(topology, island, count, turn) for turn in range(count)}


def test_neighbours():
    assert neighbours("ring", 8, 9) == {0}
    assert neighbours("torus", 4, 9) == {1, 3, 5, 7}
    assert neighbours("full", 2, 4) == {0, 1, 3}
    assert neighbours("none", 2, 4) == neighbours("ring", 0, 1) == {None}


@pytest.mark.parametrize("topology", ["ring", "torus", "full"])
@pytest.mark.parametrize("count", [2, 3, 7, 16])
def test_every_island_is_reached_and_none_sends_to_itself(topology, count):
    reached = {0}
    for _ in range(count):
        reached |= {other for island in reached for other in neighbours(topology, island, count)}
    assert reached == set(range(count))
    assert all(island not in neighbours(topology, island, count) for island in range(count))
