"""How many epochs a second the coordinator can serve.

The event loop, the coordinator, the logs and the checkpoints are the real ones. So are the Ray calls and what they
carry: a real ta41 report with its migrants, and a real snapshot when one is due. Only the search is left out, and since
one machine cannot hold 1,000 actors, all islands' calls go to one.
"""

import tempfile
from pathlib import Path

import skerry
from cluster.launcher import handover
from cluster.ray_backend.driver import Driver
from cluster.run.messages import Assignment
from cluster.search.worker import Outcome, Worker
from islands.island import Task

ISLANDS, SECONDS = 1000, 40


class Light:
    def __init__(self, plan):
        self.sample = Worker(plan).run(Assignment(0, 0, Task("memetic", 1.0, 0, 0, 30, 0, 6), ()), True, None, True)

    def greet(self):
        pass

    def run(self, assignment, load, state, save):
        last = self.sample.reports[0]._replace(island=assignment.island, arrivals=[], discovery=None)
        reports = [
            last._replace(epoch=assignment.epoch + k, emigrants=None, carried_on=True)
            for k in range(assignment.epochs - 1)
        ]
        reports.append(last._replace(epoch=assignment.epoch + len(reports)))
        reports[0] = reports[0]._replace(arrivals=[(0, last.cost, False)] * 6 * len(assignment.immigrants))
        return Outcome(
            reports if assignment.epoch else [self.sample.reports[0]._replace(island=assignment.island)],
            self.sample.state if save else None,
        )


def job(channel, pickled):
    from capacity import Light

    from cluster.ray_backend import job as ray_job

    class LightBackend(ray_job.RayBackend):
        light = None

        def capacity(self):
            return ISLANDS

        def spawn(self, kind, cores):
            self.light = self.light or super().spawn(Light, 1)
            return self.light if cores else super().spawn(kind, cores)

    ray_job.RayBackend = LightBackend
    ray_job.search(channel, pickled)


if __name__ == "__main__":
    import os

    import pyarrow.parquet as pq

    os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parent)
    handover.Driver = lambda _, plan, local: Driver("capacity.job", plan, local)
    with tempfile.TemporaryDirectory() as folder:
        skerry.solve("ta41", time=SECONDS, cores=2, backend="ray", out=folder)
        seconds = pq.read_table(Path(folder, "log/epochs"))["seconds"].to_numpy()
    rate = ((seconds > 10) & (seconds <= SECONDS - 5)).sum() / (SECONDS - 15)
    print(f"{rate:,.0f} epochs a second. {ISLANDS:,} real islands would ask for {2 * ISLANDS:,}.")
