"""Writes the fixtures of the format version that the imported Skerry has. Run it once, at a release.

python -m tests.released.record tests/released/v1
"""

import json
import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import skerry
from tests.released import surface
from tests.released.problems import PROBLEMS

SHOP_ISLANDS = "memetic,ssa_bcp,issa,pso,aco,bees,slenp"
ISLANDS = {
    "jobshop": f"{SHOP_ISLANDS},pso:paper,aco:paper,bees:paper,ssa_bcp:paper,issa:paper",
    "openshop": "memetic,slenp",
    "routing": "memetic,issa,bees",
    "staged": "memetic,pso",
    "coupled": "memetic,ssa_bcp",
    "permutation": "memetic,aco",
}
CAMPAIGN = """instances = ["ta01", "ta02"]
seeds = 2
epochs = 1

[configurations.default]

[configurations.swarm]
islands = "pso"
set = { pso.swarm = 3 }
"""


def stop_at(epoch):
    return lambda progress: any(island.epoch >= epoch for island in progress.islands)


def record_runs():
    common = {"seed": 1, "cores": 2, "backend": "threads"}
    for name, islands in ISLANDS.items():
        skerry.solve(PROBLEMS[name](), epochs=4, islands=islands, out=name, progress=stop_at(1), **common)
    # Long enough for trials, so that its islands hold parked algorithms.
    skerry.solve(PROBLEMS["portfolio"](), time=60, out="portfolio", progress=stop_at(33), **common)


def record_surface():
    names, signatures = surface.python_api()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        json_keys = surface.json_keys(PROBLEMS)
    lists = {"names": names, "flags": surface.flags(), "parameters": surface.parameters(), "keys": json_keys}
    Path("surface.json").write_text(json.dumps(lists, indent=0) + "\n")
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(arguments)}" for name, arguments in signatures.items())
    Path("signatures.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir()
    os.chdir(sys.argv[1])
    record_runs()
    Path("campaign.toml").write_text(CAMPAIGN)
    skerry.campaign("campaign.toml", "campaign")
    record_surface()
    for lock in Path().glob("*/.lock"):
        lock.unlink()
