"""How reading a workbook, and getting to a plant's first checked schedule, grow with size.

python benchmarks/plants.py
"""

import subprocess
import tempfile
import time
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import psutil
from processes import SKERRY
from xlsxwriter import Workbook

import skerry


def write_workbook(path: Path, orders: int) -> None:
    """A product for every tenth order, each with six steps on work centres of three machines."""
    products, monday = orders // 10, date(2027, 1, 4)
    sheets = {
        "Orders": [["Order", "Product", "Quantity", "Due"]]
        + [[f"W{k}", f"P{k % products}", 1 + k % 97, str(monday + timedelta(k % 60))] for k in range(orders)],
        "Routings": [["Product", "Step", "Work center", "Setup (min)", "Time per piece (min)", "Family"]]
        + [[f"P{p}", s, f"C{(p + 3 * s) % 20}", 15, 1 + p % 7, f"F{p % 9}"] for p in range(products) for s in range(6)],
        "Machines": [["Machine", "Count"]] + [[f"C{centre}", 3] for centre in range(20)],
        "Shifts": [["Days", "From", "To"], ["Mon-Fri", "06:00", "22:00"]],
    }
    with Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)


def first_schedule(path: Path, run: Path) -> tuple[float, float]:
    """Return the seconds that the whole command takes with no time to search, and its peak megabytes."""
    began, peak = time.monotonic(), 0
    process = psutil.Popen(
        [SKERRY, "solve", path, "--time=0.01", "--out", run], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    assert process.returncode == 0
    return time.monotonic() - began, peak / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for crews in (False, True):
            skerry.solve(skerry.random_plant(3, crews=crews), time=0.1, out=folder / f"warm{crews}")
        for orders in (5000, 50_000):
            write_workbook(folder / "plant.xlsx", orders)
            began = time.monotonic()
            skerry.read(folder / "plant.xlsx", start="2027-01-04 06:00")
            print(f"{orders:,} orders are read in {time.monotonic() - began:.1f} s", flush=True)
        for crews, jobs in product((False, True), (1820, 18_200)):
            (plant := skerry.random_plant(jobs, crews=crews)).write(folder / "plant.json")
            seconds, megabytes = first_schedule(folder / "plant.json", folder / plant.name)
            what = f"{plant.size:,} operations" + " with crews" * crews
            print(f"{what} have a checked schedule in {seconds:.1f} s and {megabytes:.0f} MB", flush=True)
