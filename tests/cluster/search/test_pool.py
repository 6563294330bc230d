from pathlib import Path

import pytest

import skerry
from cluster.run.messages import Batch
from cluster.run.plan import make_plan
from cluster.run.settings import Settings
from cluster.run.wire import unpack_state
from cluster.search.coordinator import Coordinator
from cluster.search.pool import MOST_BYTES, REACH, Posting, news_for
from cluster.search.worker import Worker
from cluster.storage.checkpoints import Checkpoints
from islands.portfolio import TRIAL_EVERY
from tests.command import log
from tests.shops import classic


def postings(count, turn=0):
    return [Posting((0, source), source, turn, str(source).encode()) for source in range(count)]


def test_an_island_gets_what_is_new_and_not_its_own():
    posted = [*postings(3, turn=5), Posting((0, -1), 3, 4, b"old")]
    assert news_for(1, 5, posted, 4, epoch=6) == [b"0", b"2"]


def test_among_a_thousand_the_best_reach_everyone_at_once_and_all_others_in_time():
    posted = postings(1000)
    rounds = [news_for(500, 0, posted, 1000, epoch) for epoch in range(100)]
    assert all(len(news) == REACH and news[0] == b"0" for news in rounds)
    assert len(set().union(*rounds)) == 999


def test_huge_solutions_come_one_at_a_time():
    posted = [Posting((0, source), source, 0, bytes(MOST_BYTES)) for source in range(3)]
    assert len(news_for(0, 0, posted, 3, 0)) == 1


def test_islands_that_join_count_as_peers_and_no_island_waits():
    coordinator = Coordinator(make_plan(skerry.read("ta21"), Settings(time=100)))
    early = coordinator.exchange([Batch(0.0, [], [], 2, 2, True, False)]).assignments
    late = coordinator.exchange([Batch(1.0, [], [], 3, 5, False, False)]).assignments
    assert [(given.task.peers, given.task.place) for given in early + late] == [(2, 0), (2, 1), (5, 2), (5, 3), (5, 4)]


def test_on_a_ring_an_algorithm_on_trial_keeps_as_silent_as_the_favourite():
    plan = make_plan(skerry.read("ta21"), Settings(time=100, cores=TRIAL_EVERY, topology="ring"))
    given = Coordinator(plan).exchange([Batch(0.0, [], [], TRIAL_EVERY, TRIAL_EVERY, True, False)]).assignments
    (trial,) = (assignment for assignment in given if assignment.task.algorithm != "memetic")
    assert Worker(plan).run(trial, True, None, False).reports[0].emigrants is None


def populations(topology):
    options = {"epochs": 2, "islands": "memetic*4", "seed": 1, "backend": "threads"}
    run = skerry.solve(classic(20, 20), topology=topology, out=topology, **options).run_dir
    islands = map(unpack_state, Checkpoints(run).read().islands.values())
    return [
        {member.vector.tobytes() for member in state["algorithms"]["memetic"]["state"]["population"]}
        for state in islands
    ]


@pytest.mark.slow
def test_peers_share_members_and_the_report_shows_it(monkeypatch):
    monkeypatch.setattr("islands.island.EPOCH_SECONDS", 0.15)
    assert not set.intersection(*populations("none"))
    first, *others = populations("pool")
    assert first & set().union(*others)
    assert {row["source"] for row in log("pool", "migrations") if row["target"] == 0} == {1, 2, 3}
    assert all(0 <= row["diversity"] <= 1 for row in log("pool", "diversity"))
    assert "The islands took in" in skerry.report(Path("pool")).read_text()


@pytest.mark.slow
def test_progress_shows_the_search_converge(monkeypatch):
    monkeypatch.setattr("islands.island.EPOCH_SECONDS", 0.25)
    seen = []
    skerry.solve("ta21", epochs=6, seed=1, backend="threads", cores=2, progress=seen.append)
    variety = [progress.diversity for progress in seen if progress.diversity is not None]
    assert variety[0] > variety[-1]
    assert all(0 < island.accepted <= island.migrants for island in seen[-1].islands)
