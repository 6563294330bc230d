"""Lanes for the work that has no machine."""

import heapq
from collections import defaultdict

from skerry.charts.timeline import Row, Timeline

WITHOUT = "no machine"


def lanes_without_a_machine(timeline: Timeline) -> dict[str, list[Row]]:
    """Return that work by its first crew, in as few lanes for each as keep it from overlapping."""
    groups = defaultdict(list)
    for row in timeline.schedule:
        if row["machine"] is None and row["end"] > row["start"]:
            crews = timeline.assignment(row).crews
            groups[crews[0][0] if crews else WITHOUT].append(row)
    found: dict[str, list[Row]] = {}
    for name in sorted(groups, key=lambda name: (name == WITHOUT, name)):
        lanes = _packed(groups[name])
        found |= {f"{name} ({at})" if lanes[1:] else name: lane for at, lane in enumerate(lanes, 1)}
    return found


def _packed(rows: list[Row]) -> list[list[Row]]:
    lanes: list[list[Row]] = []
    busy, free = list[tuple[float, int]](), list[int]()
    for row in sorted(rows, key=lambda row: row["start"]):
        while busy and busy[0][0] <= row["start"]:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lane = heapq.heappop(free) if free else len(lanes)
        lanes += [[]] * (lane == len(lanes))
        lanes[lane].append(row)
        heapq.heappush(busy, (row["end"], lane))
    return lanes
