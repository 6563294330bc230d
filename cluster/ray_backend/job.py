"""The job that a driver process does for one run."""

from cluster.ray_backend.actors import RayBackend
from cluster.ray_backend.connection import Cluster
from cluster.ray_backend.driver_main import Channel
from cluster.ray_backend.pickled import Pickled
from cluster.ray_backend.signals import COMPILING, Ended, Ready
from cluster.search.event_loop import EventLoop
from operators.registry import warm_up_problems


def search(channel: Channel, pickled: Pickled) -> None:
    """Get actors ready, say so, then run from the checkpoint that comes until a stop rule or any further word."""
    plan = pickled.peek()
    address = plan.settings.address
    cluster = Cluster(channel, address, plan.settings.cores if address else plan.cores)
    tiny = Pickled.of(warm_up_problems([plan.problem] if address else []), pickled.surroundings)
    compiled_for = cluster.compile(tiny, lambda: channel.send(COMPILING))
    loop = EventLoop(plan, RayBackend(plan, pickled, cluster), channel.send)
    loop.wait_for_workers()
    channel.send(Ready(compiled_for))
    checkpoint, clock = channel.inbox.get()
    channel.send(Ended(loop.run(checkpoint, clock, leave=lambda: not channel.inbox.empty())))
