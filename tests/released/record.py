"""Writes the fixtures of the format version that the imported Skerry has. Run it once, at a release.

python -m tests.released.record tests/released/v2
"""

import json
import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import skerry
from tests.released import surface
from tests.released.problems import EXPORT, NOW, PROBLEMS, START

SHOP_ISLANDS = "memetic,ssa_bcp,issa,pso,aco,bees,slenp"
ISLANDS = {
    "jobshop": f"{SHOP_ISLANDS},pso:paper,aco:paper,bees:paper,ssa_bcp:paper,issa:paper",
    "openshop": "memetic,slenp",
    "routing": "memetic,issa,bees",
    "staged": "memetic,pso",
    "coupled": "memetic,ssa_bcp",
    "permutation": "memetic,aco",
    "flowshop": "memetic,issa,bees",
    "plant": f"{SHOP_ISLANDS},issa:paper,slenp:paper",
    "flexible": "memetic,slenp",
    "plain": "memetic,bees",
}
CAMPAIGN = """instances = ["ta01", "ta02", "plant.json"]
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
    for name in (name for name in PROBLEMS if name.startswith("half_")):
        skerry.solve(PROBLEMS[name](), epochs=12, out=name, progress=stop_at(6), **common)
    # Just after its first cycle, so that it holds what one cycle leaves to the next.
    skerry.solve(PROBLEMS["endless"](), time="none", out="endless", progress=lambda now: now.seconds > 8.7, **common)


def record_a_planners_week():
    surface.printed("inspect", EXPORT, "--start", START, "--objective", "tardiness", "--save-options", "options.toml")
    common = {"seed": 1, "cores": 2, "backend": "threads", "epochs": 4, "progress": stop_at(1)}
    plant = skerry.read(EXPORT, options="options.toml")
    skerry.solve(plant, out="dated", **common)
    skerry.solve(plant, keep="dated", now=NOW, out="replanned", **common)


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
    record_a_planners_week()
    PROBLEMS["plant"]().write("plant.json")
    Path("campaign.toml").write_text(CAMPAIGN)
    skerry.campaign("campaign.toml", "campaign")
    record_surface()
    for lock in Path().glob("*/.lock"):
        lock.unlink()
