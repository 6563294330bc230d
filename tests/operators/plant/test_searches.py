"""What every listed search for plants has to keep to."""

import numpy as np
import pytest

from operators.plant.searches import SEARCHES
from operators.plant.space import PlantSpace
from operators.space import Walk
from tests.plants import flexible_shop, mixed_plant, plant_optimum
from tests.shops import assert_valid, classic

TINY = [
    *(mixed_plant(seed, jobs=3, length=2) for seed in range(4)),
    *(flexible_shop(seed, jobs=3, length=2) for seed in range(4)),
    classic(3, 3).as_plant(),
]


@pytest.mark.parametrize("kind", SEARCHES)
def test_a_search_reaches_the_optimum_of_the_tiny_plants_that_it_supports(kind):
    held = [plant for plant in TINY if kind.supports(plant)]
    assert held
    assert kind.supports(kind.tiny_plant())
    for plant in held:
        space = PlantSpace(plant, np.random.default_rng(0))
        search = kind(space, space.evaluator)
        walk = Walk.start(space.decode(space.rng.permutation(space.size)), 3 * space.slice)
        while not walk.done:
            walk = search.improve(walk)
        assert_valid(plant, walk.best)
        assert walk.best.objective == plant_optimum(plant)[0]
