"""Dispatching rules, as points in a space of a few settings that can be drawn from and searched."""

import numpy as np

from operators.plant.construction import serial_dispatching
from operators.plant.construction.dispatching import Rule, dispatch, new_queues
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.layout import NO_OP, followers
from operators.plant.serial.evaluator import SerialEvaluator
from problems.problem import Solution

# Each setting's usual value and its spread, which are those of the best settings for generated plants.
USUAL, SPREAD = np.array(
    [
        # The logarithms of:
        (-0.1, 0.5),  # an order's lead time, for each tick that the rest of its route takes,
        (-0.1, 0.7),  # and in mean operations for each step of that;
        (-2.4, 0.5),  # the slack that makes it e times less urgent, as a share of the time that all work takes;
        (1.0, 0.5),  # the price of a setup as long as a mean operation,
        (1.7, 0.6),  # and of that much idle time.
        # The powers by which an order's weight is divided:
        (0.3, 0.3),  # of the work that it has left,
        (0.1, 0.1),  # of this operation's,
        (0.3, 0.3),  # and of the time for which it will yet hold whole work centres.
        (1.0, 0.2),  # The share of an order's planned delay by which it is due later.
    ]
).T
WITH_SUPPLIES = np.array(
    [
        (1.0, 0.7),  # What it is worth to keep a crew or a tool at work that is as scarce as the machines.
        (0.1, 0.2),  # The power of an order's work left for those, by which its weight is divided.
        (0.0, 0.8),  # The logarithm of the price of their time in a setup.
    ]
).T
MOST_SCARCITY = 2.0  # Of a crew or a tool: the time that its work takes, beside that of the machines' work.
GLANCES = 2  # In a mean operation.
LEAST_WEIGHT = 1e-3


class Dispatcher:
    """Builds schedules by dispatching, for an objective that is a sum over the jobs."""

    usual, spread = USUAL, SPREAD

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        plant, layout, objective = evaluator.plant.numbered, evaluator.layout, evaluator.objective
        shortest = plant.shortest()
        work = 1 + shortest + evaluator.mean_setup / 2
        open_share = evaluator.open_shares[plant.machine[plant.first_mode[:-1]]]
        own = work, work / evaluator.capacities[evaluator.centres], work / open_share + plant.wait, np.ones(len(work))
        work_left, load_left, self.time_left, self.steps_left = _along_routes(evaluator, np.array(own).T).T
        self.logarithms = np.log([work_left, work, load_left])
        self.span = work.sum() / evaluator.open_shares.sum()
        due, weight = _of_orders(evaluator)
        counts = objective.weight > 0
        self.due = np.minimum(due, objective.due[counts].max(initial=0) + self.span)[plant.job]
        self.worth = np.log(np.maximum(weight, LEAST_WEIGHT))[plant.job]
        self.excess = (plant.duration - shortest[plant.operation]).astype(np.float64)
        self.queues = new_queues(layout, len(plant.calendars))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Return settings near the usual ones."""
        return rng.normal(self.usual, self.spread / 2)

    def build(self, settings: np.ndarray, delays: np.ndarray | float = 0.0) -> Solution:
        """Return the schedule of a rule. `delays` says for each operation how late its order is meant to be."""
        evaluator, unit = self.evaluator, self.evaluator.mean_duration
        lead, lead_per_step, lookahead, setup_price, idle_price = np.exp(settings[:5])
        rule = Rule(
            worth=self._worth(settings),
            latest=self.due + settings[8] * delays - lead * self.time_left - lead_per_step * unit * self.steps_left,
            excess=self.excess,
            slack_price=1 / (lookahead * self.span),
            setup_price=setup_price / unit,
            idle_price=idle_price / unit,
            glance=1 + int(unit / GLANCES),
        )
        firsts = evaluator.layout.jobs["first"]
        release = evaluator.layout.ops["earliest"][firsts]
        jobs = np.argsort(
            np.maximum(release, rule.latest[firsts] - rule.worth[firsts] / rule.slack_price), kind="stable"
        )
        return self._follow(rule, jobs, settings)

    def _worth(self, settings: np.ndarray) -> np.ndarray:
        return self.worth - settings[5:8] @ self.logarithms

    def _follow(self, rule: Rule, jobs: np.ndarray, settings: np.ndarray) -> Solution:
        evaluator = self.evaluator
        dispatch(evaluator.layout, evaluator.schedule, self.queues, rule, jobs)
        evaluator.charge(int(evaluator.schedule.tally["work"][0]) // 2)
        return evaluator.assemble(evaluator.loaded("mode"), evaluator.loaded("key"))


class SerialDispatcher(Dispatcher):
    """Also keeps scarce crews and tools at work, and spares them setups."""

    usual, spread = np.hstack([[USUAL, SPREAD], WITH_SUPPLIES])
    evaluator: SerialEvaluator

    def __init__(self, evaluator: SerialEvaluator) -> None:
        super().__init__(evaluator)
        needs, setups = evaluator.needs, evaluator.usual_setups
        self.keeps_busy, prices, loads = np.zeros(evaluator.operations), np.zeros(len(needs.headcounts)), []
        for pool in evaluator.pools:
            work = pool.work + pool.setup_amount * setups
            heads = sum(headcount.most for headcount in pool.headcounts)
            scarcity = min(MOST_SCARCITY, pool.moment_of(work.sum()) / self.span) ** 2 / heads
            self.keeps_busy += scarcity * pool.work / np.maximum(1, evaluator.plant.numbered.shortest())
            prices[list(pool.members)] += scarcity
            loads.append(scarcity * work)
        claimed = np.concatenate(
            [
                [0],
                np.cumsum(
                    prices[needs.claims["supply"][: needs.demands["stop"].max()]]
                    * needs.claims["amount"][: needs.demands["stop"].max()]
                ),
            ]
        )
        self.tolls = (claimed[needs.demands["stop"]] - claimed[needs.demands["setup_crews"]]) / evaluator.mean_duration
        self.supplies_left = np.log1p(_along_routes(evaluator, sum(loads, 0 * setups)) / evaluator.mean_duration)

    def _worth(self, settings: np.ndarray) -> np.ndarray:
        return super()._worth(settings) + settings[9] * self.keeps_busy - settings[10] * self.supplies_left

    def _follow(self, rule: Rule, jobs: np.ndarray, settings: np.ndarray) -> Solution:
        evaluator, vector = self.evaluator, np.zeros(self.evaluator.operations, np.int32)
        plant, tolls = (evaluator.layout, evaluator.needs, evaluator.floor), np.exp(settings[11]) * self.tolls
        evaluator.charge(serial_dispatching.dispatch(*plant, self.queues, rule, tolls, jobs, vector))
        return evaluator.evaluate(vector)


def dispatcher_for(evaluator: Evaluator) -> Dispatcher:
    return SerialDispatcher(evaluator) if isinstance(evaluator, SerialEvaluator) else Dispatcher(evaluator)


def _along_routes(evaluator: Evaluator, values: np.ndarray) -> np.ndarray:
    """Add to each operation's row those of all that follow it on its route. Each round doubles the steps covered."""
    totals, follower = values.copy(), followers(evaluator.layout)
    while len(ops := np.flatnonzero(follower != NO_OP)):
        totals[ops] += totals[follower[ops]]
        follower[ops] = follower[follower[ops]]
    return totals


def _of_orders(evaluator: Evaluator) -> tuple[np.ndarray, np.ndarray]:
    """Return each job's due date and weight, where a part is as urgent as the assemblies that need it."""
    plant, due, weight = evaluator.plant.numbered, evaluator.objective.due.copy(), evaluator.objective.weight.copy()
    for job in reversed(plant.job_order):
        for part in plant.parts[job]:
            due[part], weight[part] = min(due[part], due[job]), max(weight[part], weight[job])
    return due, weight
