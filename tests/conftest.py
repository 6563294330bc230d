import pytest
from hypothesis import HealthCheck, settings

from islands import island, portfolio
from problems.garbage import collect_rarely
from tests.command import Command

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

collect_rarely()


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


@pytest.fixture
def short_epochs(monkeypatch):
    """For replays in this process, whose epochs would else be half a second of work each."""
    monkeypatch.setattr(island, "EPOCH_SECONDS", 0.03)
    monkeypatch.setattr(portfolio, "TRIAL_EVERY", 3)
