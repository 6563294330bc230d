"""How campaigns and readers scale: python benchmarks/scale.py"""

import subprocess
import tempfile
import time
from contextlib import chdir, closing
from pathlib import Path

from processes import SKERRY

import skerry
from cluster.campaigns.store import CampaignWriter
from problems.shop.generators import standard_text
from skerry.campaigns.file import read_campaign


def short_runs():
    Path("short.toml").write_text('instances = ["ta2[1-5]"]\nseeds = 6\ntime = 1')
    rows = skerry.campaign("short.toml", "short", cores=2).results.to_pylist()
    later = sorted(rows, key=lambda row: row["finished"])
    span = (later[-1]["finished"] - later[1]["finished"]).total_seconds()
    print(f"1 s runs keep two cores {sum(row['busy'] for row in later[2:]) / (2 * span):.1%} busy searching")
    return rows[0]


def many_runs(row):
    """The 10,000 rows are copies of a real one."""
    Path("many.toml").write_text('instances = ["ta2?"]\nseeds = 1000\ntime = 1')
    cells, seeds = read_campaign(Path("many.toml"))
    with closing(CampaignWriter(Path("many"), cells, seeds)) as writer:
        for count, (cell, seed) in enumerate(writer.missing):
            writer.append(cells[cell], seed, row)
            if count % 200 == 0:
                writer.flush()
    began = time.monotonic()
    command = [SKERRY, "campaign", "many.toml", "--out=many"]
    subprocess.run(command, check=True, capture_output=True)
    print(f"resuming and tabulating 10,000 finished runs takes {time.monotonic() - began:.1f} s")


def large_files():
    shop = skerry.random_job_shop(1000, 1000)
    Path("large.txt").write_text(standard_text(shop))
    rows = zip(shop.job.tolist(), shop.machine.tolist(), shop.duration.tolist(), strict=True)
    lines = (
        f"Order {job},{op % 1000 * 10},M{machine},{duration}\n" for op, (job, machine, duration) in enumerate(rows)
    )
    Path("large.csv").write_text("job,step,machine,duration\n" + "".join(lines))
    for name in ("large.txt", "large.csv"):
        began = time.monotonic()
        skerry.read(name)
        print(f"a million operations in {name} read in {time.monotonic() - began:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        many_runs(short_runs())
        large_files()
