"""Ten working days of a plant. Each morning has a new export, a new start, and yesterday's sheet with its edits."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import skerry
from tests.replans import at, planned, tables

CENTRES = "Saw", "Lathe 1 or Lathe 2", "Mill 1 or Mill 2", "Oven"
SETUP = 15


class Works:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.steps, self.stops = {}, []
        self.done = {}  # By order and step: its machine, its start and its end.
        self.left = set()
        for number in range(36):
            self.take_order(f"W{number}", at("18:00", number // 3))

    def take_order(self, order, due):
        for step, centre in enumerate(self.rng.permutation(CENTRES)[: self.rng.integers(2, 5)], 1):
            minutes, wait = int(self.rng.integers(60, 300)), int(self.rng.choice([0, 0, 600]))
            row = {"Order": order, "Step": 10 * step, "Machines": centre, "Minutes": minutes, "Wait": wait}
            self.steps[order, 10 * step] = row | {"Setup": SETUP, "Family": f"F{self.rng.integers(3)}", "Due": str(due)}

    def export(self):
        operations = pd.DataFrame([row for key, row in self.steps.items() if key not in self.left])
        return (
            tables(None) | {"operations": operations} | ({"downtime": pd.DataFrame(self.stops)} if self.stops else {})
        )

    def reported(self, plan, now):
        """Return the plan's sheet with one early and one late finish, and the steps that have those."""
        sheet = pd.read_csv(plan.run_dir / "schedule.csv", dtype={"step": int})
        starts, ends = (pd.to_datetime(sheet[name]) for name in ("start_at", "end_at"))
        is_new = [key not in self.done for key in zip(sheet["job"], sheet["step"], strict=True)]
        entered = {}
        for row, minutes in zip(
            self.rng.permutation(np.flatnonzero((ends < now) & np.array(is_new))), (-20, 45), strict=False
        ):
            end = max(starts[row] + timedelta(minutes=1), ends[row] + timedelta(minutes=minutes)).to_pydatetime()
            sheet.loc[row, "end_at"] = entered[sheet["job"][row], sheet["step"][row]] = end.isoformat()
        return sheet, entered

    def overnight(self, day, rows):
        """A machine breaks, a rush order comes, one is cancelled, and most of what was over yesterday leaves."""
        machine = str(self.rng.choice(["Saw", "Lathe 1", "Mill 2"]))
        self.stops.append(
            {"Machine": machine, "From": at("08:00", day), "To": at(f"{self.rng.integers(9, 18)}:00", day)}
        )
        self.take_order(f"R{day}", at("18:00", day + 1))
        cancelled = max(rows, key=lambda key: rows[key][1])[0]
        self.left |= {key for key in self.steps if key[0] == cancelled}
        for order, step in sorted(self.done):
            if (step == 10 or (order, step - 10) in self.left) and self.rng.random() < 0.8:
                self.left.add((order, step))
        return cancelled


def rows_of(plan):
    return {
        (row["job"], row["step"]): (row["machine"], *map(datetime.fromisoformat, (row["start_at"], row["end_at"])))
        for row in plan.schedule.to_pylist()
    }


@pytest.mark.parametrize("seed", [1, 2])
def test_no_work_is_done_twice_or_lost_and_no_fact_changes(seed):
    works, cancelled, begun = Works(seed), set(), {}
    plan = planned(works.export(), objective="tardiness")
    for day in (1, 2, 3, 4, 7, 8, 9, 10, 11, 14):
        now, (sheet, entered) = at("08:00", day), works.reported(plan, at("08:00", day))
        cancelled.add(works.overnight(day, rows_of(plan)))
        plan = planned(
            works.export(), day, keep=sheet, now=now, objective="tardiness + 20*changes" if day == 1 else None
        )
        rows = rows_of(plan)
        assert plan.problem.objective == "tardiness + 20*changes"
        assert skerry.check(works.export(), plan.run_dir) == (plan.objective, [])
        assert rows.keys() == works.steps.keys() - works.left
        assert all(rows[key] == fact for key, fact in works.done.items() if key in rows)
        assert all(rows[key][:2] == fact for key, fact in begun.items() if key in rows)
        assert all(rows[key][2].isoformat() == end for key, end in entered.items() if key in rows)
        works.done |= {key: row for key, row in rows.items() if row[2] <= now}
        begun = {key: row[:2] for key, row in rows.items() if row[1] < now}

    everything = {key: row for key, row in (works.done | rows).items() if key[0] not in cancelled}
    assert everything.keys() == {key for key in works.steps if key[0] not in cancelled}
    assert len(works.done) > 60
    for (order, step), (_, start, _) in everything.items():
        if before := everything.get((order, step - 10)):
            assert start >= before[2]
            assert start >= before[2] + timedelta(minutes=works.steps[order, step - 10]["Wait"]) or start < now
    for (machine, _, end), (other, start, _) in pairwise(sorted(everything.values())):
        assert machine != other or start >= end
