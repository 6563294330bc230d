import pytest

import skerry
from islands.algorithms.memetic import Memetic
from tests.command import log
from tests.shops import classic


def test_a_small_shop_from_python():
    problem = skerry.JobShop([[("saw", 3), ("drill", 2)], [("drill", 4), ("saw", 1)]])
    result = skerry.solve(problem, time=30, seed=1)
    assert (result.objective, result.lower_bound, result.status) == (6, 6, "optimal")
    assert result.schedule.to_pylist()[0] == {"job": 0, "operation": 0, "machine": "saw", "start": 0, "end": 3}
    assert skerry.check(problem, result) == (6, [])
    assert repr(result).startswith("shop: makespan 6 (optimal, checked)")


@pytest.mark.parametrize(
    ("rule", "reason"),
    [({"time": 0.5}, "time"), ({"target": 1800}, "target"), ({"stall": 0.3}, "stall"), ({"epochs": 1}, "epochs")],
)
def test_stop_rules(rule, reason):
    result = skerry.solve("ta21", backend="threads", **rule)
    assert (result.stop_reason, result.status) == (reason, "feasible")
    assert result.objective <= rule.get("target", result.objective)


def test_with_no_stop_rule_a_small_shop_ends_by_itself():
    assert skerry.solve(classic(6, 6, seed=3)).stop_reason in ("converged", "optimal")


@pytest.mark.slow
def test_no_topology_means_no_migration(short_epochs):
    ring, none = (
        skerry.solve("ta21", epochs=10, cores=2, topology=name, backend="threads") for name in ("ring", "none")
    )
    assert log(ring.run_dir, "migrations") and not log(none.run_dir, "migrations")


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"time": "soon"}, "30, 2.5, 5m"),
        ({"time": -1}, "positive time"),
        ({"cores": 0}, "cores must be an integer from 1"),
        ({"seed": 2**53}, "seed must be"),
        ({"topology": "rng"}, "Did you mean ring"),
        ({"islands": "memtic"}, "Did you mean memetic"),
        ({"islands": "memetic*0"}, "Cannot read the islands"),
        ({"set": {"memetic.sise": 3}}, "Valid: size, effort"),
        ({"set": ["memetic.size=-1"]}, "size must be an integer from 0 up to 500"),
        ({"set": ["size=3"]}, "ALGORITHM.PARAMETER=VALUE"),
        ({"set": {"migration.interval": 0.5}}, "migration: interval must be an integer"),
        ({"address": "127.0.0.1:1", "backend": "threads"}, "cannot go with"),
    ],
)
def test_bad_settings_are_refused(settings, complaint):
    with pytest.raises(skerry.InputError, match=complaint):
        skerry.solve("ta01", **settings)


def test_an_exception_in_an_island_is_shown():
    class Broken(Memetic):
        name = "broken"

        def step(self, progress):
            raise ZeroDivisionError("the wheels came off")

    with pytest.warns(skerry.SkerryWarning), pytest.raises(skerry.RunError, match=r"(?s)in step.*the wheels came off"):
        skerry.solve("ta01", islands=[Broken], time=20, backend="threads")


def test_a_solution_that_fails_the_check_is_never_returned():
    class Boastful(Memetic):
        name = "boastful"

        def step(self, progress):
            return self.space.construct()._replace(cost=(0, 1))

    with pytest.raises(skerry.RunError, match="fails the check") as caught:
        skerry.solve("ta01", islands=[Boastful], time=20, backend="threads")
    assert caught.value.result.objective is None
