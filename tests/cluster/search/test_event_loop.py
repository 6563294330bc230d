from concurrent.futures import Future
from contextlib import closing

import skerry
from cluster.run.messages import Checkpoint, News
from cluster.run.pacing import Clock
from cluster.run.plan import make_plan
from cluster.run.settings import Settings
from cluster.search.backend import ThreadBackend
from cluster.search.event_loop import EventLoop


class Node(ThreadBackend):
    """Its first workers all die after one epoch, the idle ones too."""

    def __init__(self, plan, doomed):
        super().__init__(plan)
        self.doomed, self.runs = doomed, 0

    def capacity(self):
        return 6

    def spawn(self, kind, cores):
        remote = super().spawn(kind, cores)
        if cores and self.doomed:
            self.doomed -= 1
            remote.call = self._until_the_loss(remote.call)
        return remote

    def _until_the_loss(self, call):
        def doomed_call(method, *args):
            self.runs += method == "run"
            if self.runs < 2:
                return call(method, *args)
            failed = Future()
            failed.set_exception(ConnectionError("the node is gone"))
            return failed

        return doomed_call


def replay(doomed):
    plan = make_plan(skerry.read("ta21"), Settings(epochs=2, islands="memetic", seed=1))
    heard = []
    with closing(EventLoop(plan, Node(plan, doomed), heard.append)) as loop:
        loop.wait_for_workers()
        while len(loop.idle) < 6:
            loop._handle_events()
        loop.spawn_at = float("inf") if doomed else 0  # No living worker comes before all dead ones are tried.
        revive = lambda: setattr(loop, "spawn_at", loop.spawn_at if loop.workers else 0)  # noqa: E731
        reason = loop.run(Checkpoint(0.0, None, {}), Clock(), revive).stop_reason
    news = [item for item in heard if isinstance(item, News)]
    kinds = [event.kind for item in news for event in item.events]
    return reason, [best.packed for item in news for best in item.improvements][-1], kinds.count("loss")


def test_workers_that_were_dead_already_do_not_count_against_an_island():
    assert replay(doomed=6) == (*replay(doomed=0)[:2], 6)
