"""Each of these fails if the step that sets a published method apart is taken out."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from islands.algorithms.ssa_bcp import rsov
from problems.readers import read
from tests.islands.test_algorithms import started
from tests.shops import classic


def spied_on(algorithm, *names):
    """Count the calls of some methods of an algorithm's space."""
    calls = Counter()

    def counting(name, method):
        return lambda *arguments, **options: calls.update([name]) or method(*arguments, **options)

    for name in names:
        setattr(algorithm.space, name, counting(name, getattr(algorithm.space, name)))
    return calls


def test_a_particle_becomes_its_schedule_after_the_random_move():
    pso = started("pso:paper", classic(8, 6), swarm=5)
    for _ in range(5):
        pso.step(0.0)
    calls = spied_on(pso, "swap_at_border")
    for _ in range(20):
        particle, schedule = pso.particle, pso.step(0.0)
        assert (pso.positions[particle] == pso.space.preferences(pso.space.sequence(schedule))).all()
    assert calls["swap_at_border"] == 20


def test_particles_are_drawn_towards_the_bests():
    def makespan(**chances):
        pso = started("pso:paper", classic(10, 10), swarm=20, **chances)
        return min(pso.step(0.0).objective for _ in range(1000))

    assert makespan() < makespan(c1=0.0, c2=0.0)


def test_an_offspring_takes_its_salps_place_even_if_it_is_worse():
    issa = started("issa:paper", read("tai7_7_1"), salps=4, temperature=0.0)
    follower = [issa.chain[2].objective for _ in range(200) if issa.step(0.0) and len(issa.chain) == 4]
    assert any(later > earlier for earlier, later in pairwise(follower))
    assert any((issa.genes[salp] != issa.space.sequence(issa.chain[salp])).any() for salp in range(4))


def test_annealing_takes_worse_neighbours_only_while_it_is_hot():
    def takes_worse(temperature):
        issa = started("issa:paper", read("tai7_7_1"), temperature=temperature)
        better, *_, worse = sorted((issa.step(0.0) for _ in range(10)), key=lambda solution: solution.cost)
        return any(issa._accepts(worse, better) for _ in range(20))

    assert (takes_worse(1.0), takes_worse(0.0)) == (True, False)


def test_the_food_keeps_the_keys_of_the_salp_that_found_it():
    ssa = started("ssa_bcp:paper", classic(5, 4, passes=2))
    best = min(ssa.step(0.0).objective for _ in range(ssa.params.salps))
    assert ssa.space.decode(rsov(ssa.food)).objective == best
    assert np.diff(np.sort(ssa.food)).std() > 1e-3


def test_the_search_on_critical_blocks_improves_a_kicked_food():
    ssa = started("ssa_bcp:paper", classic(8, 6, passes=2), salps=1)
    for _ in range(2):
        ssa.step(0.0)
    kicked = ssa.propose()
    assert ssa.improve(kicked).best.cost < kicked.best.cost


def test_no_site_of_the_bees_gets_worse():
    bees, history = started("bees:paper", classic(8, 6), iterations=0, elite_sites=0), []
    for _ in range(300):
        bees.step(0.0)
        history += [[site.objective for site in bees.sites[: bees.params.sites]]] if bees.sites else []
    assert (np.diff(history, axis=0) <= 0).all()


@pytest.mark.parametrize(
    ("label", "changes", "steps"),
    [
        ("aco:paper", {}, ["forage", "descend", "back_jump_search", "footprint"]),
        ("bees:paper", {}, ["develop", "back_jump_search", "swap_at_border"]),
        ("slenp:paper", {"solutions": 5, "effort": 0.001}, ["build_from_both_ends", "mixed_search", "resequence"]),
    ],
)
def test_each_stage_of_a_method_is_run(label, changes, steps):
    algorithm = started(label, classic(6, 5), **changes)
    calls = spied_on(algorithm, *steps)
    for _ in range(150):
        algorithm.step(0.0)
    assert set(calls) == set(steps)
