"""The ``skerry`` command. Commands import what they need when they run, so that help is instant."""

import os
import sys
import time
import warnings
from contextlib import suppress
from typing import Any, NoReturn

import click

from problems.errors import InputError, SkerryError, SkerryWarning
from skerry import __version__
from skerry.commands.campaign import campaign, report
from skerry.commands.check import check
from skerry.commands.compare import compare
from skerry.commands.control import resume, status, stop
from skerry.commands.fetch import fetch
from skerry.commands.generate import generate
from skerry.commands.listing import listing
from skerry.commands.planning import inspect, template
from skerry.commands.solve import solve
from skerry.stop_signals import INTERRUPTED
from skerry.streams import Forgiving


@click.group(
    commands=[
        *(solve, check, compare, inspect, template),
        *(resume, status, stop, campaign, report, fetch, generate, listing),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, message="skerry %(version)s")
def skerry() -> None:
    """Skerry finds good schedules fast. Try: skerry solve ta41"""


def main() -> NoReturn:
    began = time.monotonic() - time.process_time()  # Starting Python counts against the time limit too.
    for stream in (sys.stdout, sys.stderr):  # A label must not fail on a terminal that lacks its script.
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    sys.stderr = Forgiving(sys.stderr)
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", SkerryWarning)
    try:
        code = skerry(standalone_mode=False, obj=began) or 0
    except click.ClickException as error:
        error.show()
        code = error.exit_code
    except click.Abort:
        code = INTERRUPTED
    except SkerryError as error:
        click.echo(f"Error: {error}", err=True)
        code = 2 if isinstance(error, InputError) else 1
    except OSError as error:
        click.echo(f"Error: {error.filename or 'A file'}: {error.strerror or error}.", err=True)
        code = 1
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)  # All is saved. A thread may still be inside the compiler, which does not survive a teardown.


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)
