"""How an island chooses among a space's local searches."""

import numpy as np
import pytest

from cluster.run.wire import pack_state, unpack_state
from islands import registry
from islands.island import Island, Task
from islands.searches.race import Race
from problems.problem import Solution
from tests.islands.test_algorithms import started
from tests.plants import line

pytestmark = pytest.mark.usefixtures("short_epochs")


def scored(objective):
    return Solution(np.zeros(1, np.int32), (0, objective))


def lived(plant, label="memetic", searches=None, epochs=20, saving=False):
    """Return an island after a replay, and each search's work."""
    island, work = Island(plant, {label: registry.recipe(label, {})}, searches), {}
    for epoch in range(epochs):
        result = island.advance(Task(label, None, epoch / epochs, 1 / epochs, 0.03 * epochs, 0.0, 0))
        for earning in result.earnings:
            work[earning.search] = work.get(earning.search, 0) + earning.work
        if saving:
            state, island = pack_state(island.snapshot()), Island(plant, island.recipes, searches)
            island.restore(unpack_state(state))
    return island, work


def test_a_race_drops_those_that_cannot_catch_up():
    race = Race.of(["slow", "quick", "stuck", "hopeless"], scored(100), [(1, 3), (2, 2), (3, 1)])
    for results, waiting in (([80, 70, 90, 99], ["slow", "quick"]), ([60, 65], ["slow", "quick"]), ([50, 64], [])):
        for objective in results:
            race.record(race.next_walk()[0], scored(objective))
        assert race.waiting == waiting
    assert race.ranking == ["slow", "quick"]


@pytest.mark.parametrize(
    ("plant", "winner"),
    [(line(0, jobs=50, stages=1, objective="tardiness"), "blocks"), (line(0, jobs=30, stages=15), "order")],
)
def test_most_of_the_work_goes_to_the_search_that_suits_the_plant(plant, winner):
    island, work = lived(plant)
    assert work[winner] > 0.6 * sum(work.values())
    assert work["annealing"] > 0
    assert island.best.cost < lived(plant, searches=["annealing"])[0].best.cost


def test_a_rival_whose_walks_end_better_takes_the_lead():
    island, _ = lived(line(0, jobs=20, stages=6), epochs=4)
    selector = island.selector
    selector.walk, selector.race, selector.merits = None, None, {"order": 0.0}
    selector._lead("sweeps")
    for _ in range(400):
        walk = island.algorithm.method.propose()._replace(effort=20_000)
        island.space.search = selector.chosen
        while not walk.done:
            walk = island.space.improve(walk)
        if selector.leader == "order":
            break
    assert selector.leader == "order"


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_an_island_that_is_saved_after_every_epoch_replays_the_same(objective):
    plant = line(1, jobs=12, width=2, objective=objective)
    (one, work), (other, other_work) = lived(plant, epochs=12), lived(plant, epochs=12, saving=True)
    assert (one.best.vector.tolist(), work) == (other.best.vector.tolist(), other_work)
    assert len(work) > 2


def test_a_pinned_search_is_the_only_one_and_a_papers_method_gets_none():
    plant = line(0, jobs=12, stages=1, width=2)
    assert list(lived(plant, searches=["strings"], epochs=3)[1]) == ["strings"]
    assert lived(plant, "issa:paper", epochs=2)[1] == {}


def test_issa_accepts_worse_plans_while_it_is_hot():
    issa = started("issa", line(0, objective="tardiness"), temperature=100.0)
    good, bad = sorted((issa.space.decode(issa.rng.permutation(18)) for _ in range(2)), key=lambda found: found.cost)
    assert good.objective < bad.objective
    assert any(issa._accepts(bad, good) for _ in range(10))
