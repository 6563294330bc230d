import skerry
from cluster.run.messages import Batch, Loss, Report
from cluster.run.pacing import cycle
from cluster.run.plan import make_plan
from cluster.run.settings import Settings
from cluster.search.coordinator import MAX_FAILURES, Coordinator
from cluster.search.worker import Worker
from islands.portfolio import TRIAL_EVERY


def test_a_large_run_sends_several_epochs_in_a_call_and_logs_every_epoch():
    plan = make_plan(skerry.read("ta21"), Settings(time=100, cores=300, set={"memetic.alone": 0}))
    coordinator, worker = Coordinator(plan), Worker(plan)
    (first,) = coordinator.exchange([Batch(0.0, [], [], 1, 300, True, False)]).assignments
    reports = worker.run(first, True, None, False).reports
    assignment = coordinator.exchange([Batch(0.1, reports, [], 300, 300, False, False)]).assignments[-1]
    reports = worker.run(assignment._replace(task=assignment.task._replace(seconds=0.05)), False, None, False).reports
    assert [(r.epoch, r.carried_on, r.emigrants is None) for r in reports] == [
        (1, True, True),
        (2, True, True),
        (3, False, False),
    ]
    reply = coordinator.exchange([Batch(99.9, reports, [], 300, 300, False, False)])
    assert (len(reply.news.reports), [(o.island, o.epoch, o.epochs) for o in reply.assignments]) == (3, [(0, 4, 1)])


def test_a_run_with_no_end_goes_through_growing_cycles():
    assert [cycle(now, 10, float("inf")) for now in (10, 17, 19, 40)] == [(10, 8), (10, 8), (18, 16), (34, 32)]


def test_a_run_that_has_lost_all_workers_still_ends_on_time():
    plan = make_plan(skerry.read("ta21"), Settings(time=1, islands="memetic*2", cores=1))
    coordinator = Coordinator(plan)
    (first,) = coordinator.exchange([Batch(0.0, [], [], 1, 1, True, False)]).assignments
    reports = Worker(plan).run(first, True, None, False).reports
    assert coordinator.exchange([Batch(2.0, reports, [], 1, 1, False, False)]).stop_reason is None
    assert coordinator.exchange([Batch(3.0, [], [Loss(1, "gone")], 0, 1, False, False)]).stop_reason == "time"


def report(assignment, **fields):
    usual = dict.fromkeys(["cost", "discovery", "bound", "emigrants"]) | {"arrivals": [], "finished": False}
    counts = dict.fromkeys(["discovered_ago", "work", "busy", "pid"], 0)
    return Report(assignment.island, assignment.epoch, assignment.task.algorithm, node="", **usual | counts | fields)


def test_a_stall_waits_for_an_annealing_to_cool_and_no_trial_takes_its_core():
    coordinator = Coordinator(make_plan(skerry.read("ta21"), Settings(time=100, stall=5, cores=1)))
    (given,) = coordinator.exchange([Batch(0.0, [], [], 1, 1, True, False)]).assignments
    for second in range(1, 2 * TRIAL_EVERY):
        (given,) = coordinator.exchange([Batch(second, [report(given, is_annealing=True)], [], 1, 1, False, False)])[0]
        assert given.task.algorithm == "memetic"
    assert coordinator.exchange([Batch(60, [report(given)], [], 1, 1, False, False)]).stop_reason == "stall"


def test_an_island_that_is_retired_or_on_trial_has_no_place_among_the_peers():
    cores = TRIAL_EVERY + 2
    coordinator = Coordinator(make_plan(skerry.read("ta21"), Settings(time=100, cores=cores)))
    given = coordinator.exchange([Batch(0.0, [], [], cores, cores, True, False)]).assignments
    assert sum(assignment.task.algorithm != "memetic" for assignment in given) == 1
    for _ in range(MAX_FAILURES):
        coordinator.exchange([Batch(1.0, [], [Loss(0, "broken")], 1, cores, False, False)])
    (last,) = coordinator.exchange([Batch(2.0, [report(given[-1])], [], 1, cores, False, False)]).assignments
    assert (last.task.peers, last.task.place) == (cores - 2, cores - 3)


def test_a_checkpoint_holds_migrants_once_however_many_islands_they_are_on_their_way_to():
    cores, size = 200, 10_000
    coordinator = Coordinator(make_plan(skerry.read("ta21"), Settings(time=100, cores=cores, islands="memetic*200")))
    given = coordinator.exchange([Batch(0.0, [], [], cores, cores, True, False)]).assignments
    reports = [report(own, emigrants=bytes([own.island]) * size, emigrant_cost=(0, 1)) for own in given]
    reply = coordinator.exchange([Batch(1.0, reports, [], cores, cores, False, True)])
    assert all(len(assignment.immigrants) > 20 for assignment in reply.assignments)
    assert len(reply.state) < 1.2 * cores * size
