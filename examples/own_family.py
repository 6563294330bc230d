"""Your own problem family: python examples/own_family.py

Identical machines share out some tasks, and the last should finish as early as it can. A file lists the number of
machines, then the durations. With this folder on PYTHONPATH:  skerry solve tasks.txt --problem own_family.Sharing
"""

import numpy as np

import skerry


class SharingSpace(skerry.Space):
    """A solution gives each task its machine. A unit of work is one move."""

    pace = 50_000  # Work in a second, roughly.
    patience = 500  # Moves without improvement that end a local search.

    def __init__(self, problem, rng):
        super().__init__(problem, rng)
        self.problem = problem

    def rated(self, machines):
        self.work += 1
        return skerry.Solution(machines.astype(np.int32), (0, np.bincount(machines, self.problem.hours).max()))

    def construct(self):
        return self.rated(self.rng.integers(self.problem.machines, size=self.size))

    def perturb(self, solution, strength):
        machines = solution.vector.copy()
        machines[self.rng.integers(self.size, size=strength)] = self.rng.integers(self.problem.machines, size=strength)
        return self.rated(machines)

    def blend(self, mother, father):
        return self.rated(np.where(self.rng.random(self.size) < 0.5, mother.vector, father.vector))

    def improve(self, walk):
        best, age = walk.best, walk.age
        for _ in range(min(self.slice, walk.effort - age)):
            moved = self.perturb(best, 2)
            age = 0 if moved.cost < best.cost else age + 1
            best = moved if moved.cost <= best.cost else best
        return skerry.Walk(best, best, walk.effort, age)


@skerry.register
class Sharing(skerry.Problem):
    kind = "sharing"
    space = SharingSpace
    objective_name = "makespan"

    def __init__(self, machines, hours):
        self.machines, self.hours = machines, list(hours)

    @classmethod
    def from_file(cls, path):
        machines, *hours = map(int, path.read_text().split())
        return cls(machines, hours)

    @property
    def size(self):
        return len(self.hours)

    def describe(self):
        return f"{self.size} tasks on {self.machines} machines"

    def answer(self, vector):
        """A solution in the user's terms. The details become keys of best.json."""
        return skerry.Answer(np.bincount(vector, self.hours).max(), details={"machines": vector.tolist()})

    def vector(self, answer):
        return np.array(answer.details["machines"])

    def violations(self, answer):
        """The checker, which shares no code with the search."""
        chosen = answer.details["machines"]
        if len(chosen) != self.size or not set(chosen) <= set(range(self.machines)):
            return skerry.Verdict(None, ["each task needs one of the machines"])
        loads = [0] * self.machines
        for machine, hours in zip(chosen, self.hours, strict=True):
            loads[machine] += hours
        return skerry.Verdict(max(loads), [])

    def state(self):
        return {"machines": self.machines, "hours": self.hours}

    @classmethod
    def from_state(cls, state):
        return cls(state["machines"], state["hours"])


if __name__ == "__main__":
    result = skerry.solve(Sharing(4, range(100, 140)), epochs=2, seed=1, backend="ray")
    print(skerry.resume(result.run_dir, epochs=3))
