"""The job that a driver process does for one run."""

from cluster.driver_main import Channel
from cluster.envelope import Envelope
from cluster.pump import Pump
from cluster.ray_cluster import Cluster
from cluster.ray_fleet import RayFleet
from cluster.search import READY, Ended


def search(channel: Channel, envelope: Envelope) -> None:
    """Get actors ready, say so, then run from the checkpoint that comes until a stop rule or any further word."""
    plan = envelope.open()
    pump = Pump(plan, RayFleet(plan, envelope, Cluster(plan.cores, channel.folder)), channel.send)
    pump.assemble()
    channel.send(READY)
    checkpoint, clock = channel.inbox.get()
    channel.send(Ended(pump.run(checkpoint, clock, leave=lambda: not channel.inbox.empty())))
