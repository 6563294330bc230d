"""One instance under one configuration. A campaign runs each cell once for each seed."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from cluster.run.plan import Plan
from cluster.run.wire import digest
from islands.topology import POOL
from problems.registry import essence, stored


@dataclass(frozen=True)
class Cell:
    instance: str
    configuration: str
    plan: Plan
    best_known: float | None = None  # For tables. Only the plan goes to the search.

    @property
    def cores(self) -> int:
        return self.plan.cores or 1

    @cached_property
    def instance_hash(self) -> str:
        return digest(essence(stored(self.plan.problem)))

    @cached_property
    def settings(self) -> str:
        """All that decides a run but its problem and its seed, with every parameter spelt out, as JSON."""
        plan = self.plan
        chosen = {
            key: value for key, value in asdict(plan.settings).items() if key not in ("seed", "backend", "address")
        }
        resolved = {"parameters": {label: asdict(recipe.params) for label, recipe in plan.recipes.items()}}
        start = plan.start and hashlib.sha256(plan.start.packed).hexdigest()[:16]
        return json.dumps(
            chosen | resolved | {"cores": self.cores, "migration": asdict(plan.migration), "start": start},
            sort_keys=True,
        )

    @cached_property
    def settings_hash(self) -> str:
        return digest(self.settings)

    def asks_the_same_as(self, older: str, version: int) -> bool:
        """Whether settings of an older format version differ only by its defaults: presets, and version 1's ring."""
        then, now = json.loads(older), json.loads(self.settings)
        if version == 1 and then["topology"] == "ring" and now["topology"] == POOL:
            then["topology"] = POOL
        return all(now[key] == value for key, value in then.items() if key not in ("parameters", "migration"))


def seeded(plan: Plan, seed: int) -> Plan:
    return replace(plan, settings=replace(plan.settings, seed=seed))
