"""The charts of the reports. Each is an Altair chart: a notebook shows it, and ``.save("x.svg")`` or PNG writes it.

Those of a run take a `Result` or a run folder, and those of a campaign a `Campaign` or its folder.
"""

from skerry.charts.campaign import convergence_bands, gaps, ranks
from skerry.charts.gantt_chart import gantt
from skerry.charts.search import convergence, core_use, diversity, migration
from skerry.charts.solution import route_map, utilization
from skerry.charts.supplies import crew_use, stock

__all__ = [
    "convergence",
    "convergence_bands",
    "core_use",
    "crew_use",
    "diversity",
    "gantt",
    "gaps",
    "migration",
    "ranks",
    "route_map",
    "stock",
    "utilization",
]
