import skerry
from cluster.run.messages import Batch, Loss
from cluster.run.pacing import cycle
from cluster.run.plan import make_plan
from cluster.run.settings import Settings
from cluster.search.coordinator import Coordinator
from cluster.search.worker import Worker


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
