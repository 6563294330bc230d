"""The examples of the README and of docs/ are run, page by page and in order, with shortened times."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest

import skerry as api
from operators.cache import cache_folder
from problems.inputs.paths import CACHE_VARIABLE
from skerry import cli
from tests.command import ROOT, shared, skerry, wait_for

PAGES = ["README.md", *(f"docs/{page.name}" for page in sorted(ROOT.glob("docs/*.md")))]
SHORT = 0.2  # Seconds for each run.
MAKE_HERE = f"BIN={Path(sys.executable).parent}", "--assume-old=.venv/installed-dev"  # With the Python that runs this.
NEEDS_OTHER_MACHINES = {"export", "pip", "ray"}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def provide(file):
    """Make a file that a page leaves to its reader."""
    if file == "shop.csv":
        shutil.copy("examples/workshop.csv", file)
    elif file == "edited.xlsx":
        shutil.copy("plan/schedule.xlsx", file)
    elif file.startswith("runs/ta41-001") and not Path(file).exists():
        api.solve("ta41", time=SHORT)


def write_campaign(text):
    """Save the campaign file with one short seed, beside the files that it names."""
    text = re.sub(r'time = "\w+"', f"time = {SHORT}", re.sub(r"seeds = \d+", "seeds = 1", text))
    Path("study.toml").write_text(text)
    Path("shops").mkdir()
    shutil.copy("examples/workshop.csv", "shops")
    Path(tomllib.loads(text)["best_known"]).write_text("instance,best_known\nworkshop,500\n")


def run_skerry(arguments, launch):
    if "--address" in arguments:  # There is no such cluster, so the options are only parsed.
        return cli.skerry.commands[arguments[0]].make_context("skerry", arguments[1:])
    if arguments[-1] == "&":
        launch(*arguments[:-1])
        return wait_for(Path(arguments[arguments.index("--out") + 1], "best.json").exists)
    further = {"solve": ["--time", SHORT], "resume": ["--time", SHORT], "fetch": ["--from"]}.get(arguments[0], [])
    return skerry(*arguments, *further, *([shared("")] if arguments[0] == "fetch" else []))


def run_shell(line, launch):
    """Run a line. What would install, benchmark or reach other machines is only checked to exist."""
    for command in line.removeprefix("nohup ").split(" && "):
        program, *arguments = shlex.split(command, comments=True)
        for argument in arguments:
            provide(argument)
        if program == "skerry" and any(own.startswith("benchmarks/") for own in arguments):
            assert (ROOT / arguments[1]).is_file()
        elif program == "skerry":
            run_skerry(arguments, launch)
        elif program == "make":
            assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
        elif program == "python":
            subprocess.run([sys.executable, ROOT / arguments[0], "--help"], check=True, capture_output=True)
        elif program == "sbatch":
            subprocess.run(["bash", "-n", arguments[1]], check=True)
        else:
            assert program in NEEDS_OTHER_MACHINES


def solve_briefly(solve, *arguments, **options):
    return solve(*arguments, **options | {"time": SHORT})


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
def test_the_examples_of_a_page_run(page, launch, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "examples", "examples")
    (cache := tmp_path / "cache").mkdir()  # Fetched instances go here, but the kernels need not be compiled again.
    (cache / cache_folder().name).symlink_to(cache_folder())
    monkeypatch.setenv(CACHE_VARIABLE, str(cache))
    monkeypatch.setattr(api, "solve", partial(solve_briefly, api.solve), raising=False)
    names = {"skerry": api}
    for language, text in blocks(page):
        if language == "sh":
            for line in text.splitlines():
                run_shell(line, launch)
        elif language == "python":
            for literal in re.findall(r'"([^"]*)"', text):
                provide(literal)
            exec(compile(text, page, "exec"), names)
        elif language == "toml" and "instances" in text:
            write_campaign(text)
        elif language == "json" and '"status"' not in text:
            Path("example.json").write_text(text)
            assert api.solve(api.read("example.json")).objective is not None


@pytest.mark.parametrize("page", [*PAGES, "CONTRIBUTING.md", "examples/campaigns/README.md"])
def test_the_links_and_paths_of_a_page_lead_somewhere(page):
    text = (ROOT / page).read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        file = (ROOT / page).parent / target if target else ROOT / page
        assert file.exists(), target
        headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings}
    for path in re.findall(r"`((?:benchmarks|cluster|islands|operators|problems|skerry|tests)/[\w/.]*)`", text):
        assert (ROOT / path).exists(), path


@pytest.mark.slow
def test_the_reference_has_every_public_name_with_its_docstring(tmp_path):
    subprocess.run(["make", "reference", f"REFERENCE={tmp_path}", *MAKE_HERE], cwd=ROOT, check=True)
    page = (tmp_path / "index.html").read_text()
    assert all(f'id="skerry.{name}"' in page for name in api.__all__ if name != "charts")
    assert "Put a set of public instances into the cache" in page
