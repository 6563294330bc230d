from itertools import permutations as all_orders

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from operators import permutations
from operators.capabilities import BackJumps, Mixture
from operators.chance import seed_from
from operators.shop.local_search import carlier
from operators.space import Walk
from problems.shop.model import JobShop
from tests.shops import SEEDS, assert_valid, classic, shops, space_of

PAPER = BackJumps(150, 1000, 5, 8, 2, 100)


@given(shops(), SEEDS)
def test_every_decoder_gives_a_valid_solution(shop, seed):
    space = space_of(shop, seed)
    sequence, pheromone = space.rng.permutation(shop.size), space.rng.random(space.pairs, np.float32) + np.float32(0.01)
    assert_valid(shop, space.decode(sequence))
    assert_valid(shop, space.develop(space.preferences(sequence)))
    assert_valid(shop, space.forage(pheromone, 10, non_delay=seed % 2))
    assert_valid(shop, space.build_from_both_ends(1 + seed % 10))


@given(shops(), SEEDS)
def test_every_local_search_gives_a_valid_solution(shop, seed):
    space = space_of(shop, seed)
    start = space.build_from_both_ends(10)
    walk = space.mixed_search(Walk.start(start, 100), Mixture(0.5, 0.6, 2, 5, 1, 4))
    improved = [space.descend(start), space.back_jump_search(start, PAPER), walk.best]
    improved += [space.resequence(start, machine, seed % 2)[0] for machine in range(space.resources)]
    for solution in (*improved, walk.current, space.swap_at_border(start)):
        assert_valid(shop, solution)
    assert all(solution.cost <= start.cost for solution in improved[:3])


@given(shops(), SEEDS)
def test_a_solution_survives_its_encodings(shop, seed):
    space = space_of(shop, seed)
    solution = space.decode(space.rng.permutation(shop.size))
    assert space.decode(space.sequence(solution)).cost <= solution.cost
    assert space.develop(space.preferences(space.sequence(solution))).cost <= solution.cost


def test_active_decoding_fills_the_first_gap():
    shop = JobShop([[("a", 5), ("b", 5)], [("b", 3)], [("b", 3)]])
    assert shop.starts(space_of(shop).decode(np.arange(4)).vector).tolist() == [0, 5, 0, 10]


def test_giffler_thompson_follows_a_preference_only_within_the_conflict_set():
    def starts(lead_time):
        shop = JobShop([[("a", lead_time), ("b", 2)], [("b", 3)]])
        space = space_of(shop)
        return shop.starts(space.develop(space.preferences(np.arange(3))).vector).tolist()

    assert starts(2) == [0, 2, 4]
    assert starts(3) == [0, 3, 0]


def test_an_insert_takes_operations_of_the_same_job_along():
    space = space_of(JobShop([[(0, 1), (1, 1)], [(0, 1), (1, 1)], [(0, 1)]]))
    solution = space.evaluate(np.array([0, 2, 1, 3, 4]))
    assert space.insert(solution, 0, 3).tolist() == [2, 3, 0, 1, 4]
    assert space.insert(solution, 3, 0).tolist() == [2, 3, 0, 1, 4]


def test_a_block_needs_two_jobs():
    space = space_of(JobShop([[(0, 2), (0, 2), (1, 3)], [(1, 3)]]))
    assert [block.tolist() for block in space.blocks(space.evaluate(np.arange(4)))] == [[2, 3]]


def test_back_jumps_find_what_a_single_run_misses():
    totals = []
    for params in (PAPER._replace(maxl=0), PAPER):
        spaces = [space_of(classic(10, 10), seed) for seed in range(20)]
        totals.append(sum(space.back_jump_search(space.construct(), params).objective for space in spaces))
    assert totals[1] < totals[0]


def test_a_cycle_ends_a_run_of_tabu_moves():
    work = []
    for maxc in (2, 10**6):
        space = space_of(classic(5, 5, seed=1))
        space.back_jump_search(space.construct(), BackJumps(5000, 5000, 1, 0, maxc, 100))
        work.append(space.work)
    assert work[0] < work[1] / 10


def test_ants_follow_a_strong_trail():
    space = space_of(classic(6, 6))
    trail = space.footprint(space.construct())
    followed = space.forage(np.where(trail, 1, 1e-9).astype(np.float32), 0, non_delay=False)
    assert (space.footprint(followed) == trail).all()


@given(st.lists(st.tuples(*[st.integers(0, 20)] * 2, st.integers(1, 9)), min_size=1, max_size=6), st.booleans())
def test_carlier_against_brute_force(jobs, constrained):
    def makespan(order):
        now = latest = 0
        for head, tail, duration in (jobs[job] for job in order):
            now = max(now, head) + duration
            latest = max(latest, now + tail)
        return latest

    head, tail, duration = np.array(jobs).T.copy()
    precedences = np.array([(0, 1)] * (constrained and len(jobs) > 1), np.int64).reshape(-1, 2)
    allowed = [o for o in all_orders(range(len(jobs))) if all(o.index(a) < o.index(b) for a, b in precedences)]
    sequence, value, _ = carlier.solve(np.array([head, tail]), duration, precedences)
    assert tuple(sequence) in allowed
    assert value == makespan(sequence) == min(map(makespan, allowed))


def test_permutation_operators():
    mother, father = np.arange(6, dtype=np.int32), np.array([5, 3, 1, 0, 2, 4], np.int32)
    assert permutations.crossover(mother, father, 0, 2).tolist() == [0, 1, 5, 3, 2, 4]
    assert permutations.crossover(mother, father, 2, 4).tolist() == [5, 1, 2, 3, 0, 4]
    assert permutations.swap(mother, 1, 4).tolist() == [0, 4, 2, 3, 1, 5]
    assert permutations.reverse(mother, 4, 1).tolist() == [0, 4, 3, 2, 1, 5]
    assert permutations.insert(mother, 4, 1).tolist() == [0, 4, 1, 2, 3, 5]
    assert permutations.rotate(mother, 4, 1).tolist() == [0, 2, 3, 4, 1, 5]


def test_only_items_without_velocity_are_attracted():
    seed, target = seed_from(np.random.default_rng(0)), np.array([1, 0, 3, 2], np.int32)
    lists, velocity = np.arange(4, dtype=np.int32), np.array([False, False, True, False])
    permutations.attract(lists, velocity, (target, lists.copy()), np.array([0, 2, 4]), (1.0, 0.0, 1.0), seed)
    assert lists.tolist() == [1, 0, 2, 3]
    assert velocity[:2].sum() == 1
