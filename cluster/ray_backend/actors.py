"""The ray backend: workers and the coordinator as actors. Only the driver process imports this."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cluster.ray_backend.connection import Cluster, start_seconds
from cluster.ray_backend.pickled import Pickled
from cluster.run.plan import Plan
from cluster.run.wire import start_arrow_alone
from operators.registry import start_numba_alone
from problems.garbage import collect_rarely


class _Wrapper:
    """Builds its object in a call, not in ``__init__``, so that a failure comes back as the exception it was."""

    def build(self, kind: Callable[[Plan], Any], plan: Pickled) -> None:
        collect_rarely()
        start_arrow_alone()
        start_numba_alone()
        self.inner = kind(plan.load())

    def call(self, method: str, *args: Any) -> Any:
        return getattr(self.inner, method)(*args)


# Two classes, so that `ps` and Ray's own tools tell them apart.
@ray.remote(num_cpus=1)
class IslandActor(_Wrapper):
    pass


@ray.remote(num_cpus=0)
class CoordinatorActor(_Wrapper):
    pass


class RayBackend:
    def __init__(self, plan: Plan, pickled: Pickled, cluster: Cluster) -> None:
        self.plan, self.cluster = plan, cluster
        self.pickled = ray.put(pickled)
        self.start_seconds = start_seconds()

    def capacity(self) -> int:
        return min(self.cluster.cores, self.plan.cores or self.cluster.cores)

    def spawn(self, kind: Callable[[Plan], Any], cores: int) -> "_Actor":
        # The coordinator stays beside the driver, whose node the run cannot outlive anyway.
        here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=True)
        actor: Any = IslandActor if cores else CoordinatorActor
        handle = actor.options(scheduling_strategy="SPREAD" if cores else here).remote()
        return _Actor(handle, handle.build.remote(kind, self.pickled).future())


class _Actor:
    def __init__(self, handle: Any, ready: Future[Any]) -> None:
        self.handle, self.ready = handle, ready

    def call(self, method: str, *args: Any) -> Future[Any]:
        return self.handle.call.remote(method, *args).future()

    def interrupt(self) -> None:
        """An actor takes one call at a time. Its epoch ends within half a second anyway."""

    def kill(self) -> None:
        ray.kill(self.handle)
