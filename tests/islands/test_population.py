import numpy as np

from islands.population import Population
from operators.shop.space import ShopSpace
from problems.problem import Solution


class Line:
    """Solutions are points on a line."""

    distances = ShopSpace.distances

    def traits(self, solution):
        return solution.vector


def point(place, cost):
    return Solution(np.array([place], np.int32), (0, cost))


def costs(population):
    return [member.objective for member in population.members]


def test_the_worst_gives_way_when_all_keep_their_distance():
    population = Population(Line(), [point(0, 1), point(10, 5), point(20, 9)])
    assert population.admit(point(30, 2), size=3, spacing=5)
    assert costs(population) == [1, 2, 5]
    assert not population.admit(point(40, 7), size=3, spacing=5)


def test_a_good_newcomer_too_near_a_better_member_is_refused():
    population = Population(Line(), [point(0, 1), point(10, 5), point(20, 9)])
    assert not population.admit(point(2, 2), size=3, spacing=5)
    assert population.admit(point(11, 4), size=3, spacing=5)
    assert costs(population) == [1, 4, 9]
    assert population.spread() == (11 + 20 + 9) / 3
