from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.command import ROOT, Command

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """Leave the quick tests of kernels to the bounds-checked pass, if that is among the tests.

    It starts first: it compiles every kernel anew, and at the end it would leave a core idle.
    """
    checked_pass = [item for item in items if item.name == "test_all_kernel_tests_pass_with_bounds_checks"]
    if not checked_pass or config.option.markexpr or config.option.keyword:
        return
    if all(Path(argument.partition("::")[0]).resolve() in (ROOT, ROOT / "tests") for argument in config.args):
        left = [
            item
            for item in items
            if ROOT / "tests/operators" in item.path.parents and not item.get_closest_marker("slow")
        ]
        config.hook.pytest_deselected(items=left)
        items[:] = checked_pass + [item for item in items if item not in left + checked_pass]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def launch():
    """Start `skerry` commands in the background, and end whichever are left."""
    started = []

    def start(*arguments, **options):
        started.append(Command(*arguments, **options))
        return started[-1]

    yield start
    for command in started:
        command.close()
