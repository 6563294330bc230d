"""Skerry: a distributed island-model optimizer for scheduling.

>>> import skerry
>>> result = skerry.solve(skerry.read("ta41"), time=30, seed=1)  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skerry.shadows import refuse_shadows

if TYPE_CHECKING:
    from cluster.campaigns.execution import CampaignProgress
    from cluster.control import status, stop
    from cluster.progress import IslandProgress, Progress
    from cluster.result import Result
    from islands.algorithm import Algorithm
    from islands.parameters import Parameters, parameter
    from islands.registry import register
    from operators.capabilities import (
        BackJumps,
        CriticalBlocks,
        DisjunctiveGraph,
        LargeNeighbourhood,
        Mixture,
        PreferenceLists,
        Proofs,
        Sequences,
        Trails,
    )
    from operators.space import Space, Walk
    from problems.delivery import ProductionDelivery
    from problems.errors import InputError, RunError, SkerryError, SkerryWarning
    from problems.generators import random_job_shop
    from problems.permutation import Permutation
    from problems.problem import Answer, Problem, Solution, Verdict
    from problems.readers import read
    from problems.routing import Routing
    from problems.shop import JobShop, OpenShop
    from skerry import charts
    from skerry.api import check, resume, solve
    from skerry.campaigns.results import Campaign
    from skerry.campaigns.running import campaign
    from skerry.reports import report

__version__ = "0.1.0"
__all__ = [
    "Algorithm",
    "Answer",
    "BackJumps",
    "Campaign",
    "CampaignProgress",
    "CriticalBlocks",
    "DisjunctiveGraph",
    "InputError",
    "IslandProgress",
    "JobShop",
    "LargeNeighbourhood",
    "Mixture",
    "OpenShop",
    "Parameters",
    "Permutation",
    "PreferenceLists",
    "Problem",
    "ProductionDelivery",
    "Progress",
    "Proofs",
    "Result",
    "Routing",
    "RunError",
    "Sequences",
    "SkerryError",
    "SkerryWarning",
    "Solution",
    "Space",
    "Trails",
    "Verdict",
    "Walk",
    "campaign",
    "charts",
    "check",
    "parameter",
    "random_job_shop",
    "read",
    "register",
    "report",
    "resume",
    "solve",
    "status",
    "stop",
]

# Names are imported on first use, so that `skerry --help` does not wait for numpy and numba.
_HOMES = {
    "cluster.campaigns.execution": ("CampaignProgress",),
    "cluster.control": ("status", "stop"),
    "cluster.progress": ("IslandProgress", "Progress"),
    "cluster.result": ("Result",),
    "islands.algorithm": ("Algorithm",),
    "islands.parameters": ("Parameters", "parameter"),
    "islands.registry": ("register",),
    "operators.capabilities": (
        "BackJumps",
        "CriticalBlocks",
        "DisjunctiveGraph",
        "LargeNeighbourhood",
        "Mixture",
        "PreferenceLists",
        "Proofs",
        "Sequences",
        "Trails",
    ),
    "operators.space": ("Space", "Walk"),
    "problems.delivery": ("ProductionDelivery",),
    "problems.errors": ("InputError", "RunError", "SkerryError", "SkerryWarning"),
    "problems.generators": ("random_job_shop",),
    "problems.permutation": ("Permutation",),
    "problems.problem": ("Answer", "Problem", "Solution", "Verdict"),
    "problems.readers": ("read",),
    "problems.routing": ("Routing",),
    "problems.shop": ("JobShop", "OpenShop"),
    "skerry.api": ("check", "resume", "solve"),
    "skerry.campaigns.results": ("Campaign",),
    "skerry.campaigns.running": ("campaign",),
    "skerry.reports": ("report",),
}

refuse_shadows()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "charts":
            return import_module("skerry.charts")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'skerry' has no attribute {name!r}")
