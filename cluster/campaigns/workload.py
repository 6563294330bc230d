"""What a campaign asks of a backend, and what it hears back."""

from typing import Any, NamedTuple

from cluster.run.plan import Plan


class Workload(NamedTuple):
    plans: dict[int, Plan]
    runs: list[tuple[int, int]]  # Cell and seed.
    address: str | None
    cores: int | None

    @property
    def widest(self) -> int:
        return max(plan.cores or 1 for plan in self.plans.values())


class Finished(NamedTuple):
    cell: int
    seed: int
    columns: dict[str, Any]
