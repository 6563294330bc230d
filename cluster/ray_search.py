"""The job that a driver process does for one run."""

from cluster.driver_main import Channel
from cluster.envelope import Envelope
from cluster.pump import Pump
from cluster.ray_cluster import Cluster
from cluster.ray_fleet import RayFleet
from cluster.search import COMPILING, Ended, Ready
from operators.registry import space_type


def search(channel: Channel, envelope: Envelope) -> None:
    """Get actors ready, say so, then run from the checkpoint that comes until a stop rule or any further word."""
    plan = envelope.open()
    address = plan.settings.address
    cluster = Cluster(channel, address, plan.settings.cores if address else plan.cores)
    miniature = space_type(plan.problem).miniature(plan.problem) if address else None
    compiled_for = cluster.compile(Envelope.seal([miniature]), lambda: channel.send(COMPILING))
    pump = Pump(plan, RayFleet(plan, envelope, cluster), channel.send)
    pump.assemble()
    channel.send(Ready(compiled_for))
    checkpoint, clock = channel.inbox.get()
    channel.send(Ended(pump.run(checkpoint, clock, leave=lambda: not channel.inbox.empty())))
