import pytest
from hypothesis import HealthCheck, settings

from tests.command import Command

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Start the longest test first: it compiles every kernel anew, and at the end it would leave a core idle."""
    items.sort(key=lambda item: item.name != "test_all_kernel_tests_pass_with_bounds_checks")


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
