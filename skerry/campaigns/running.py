"""Running a campaign from Python."""

import os
from collections.abc import Callable
from contextlib import closing

from cluster.campaigns.execution import CampaignProgress, execute
from cluster.campaigns.store import CampaignWriter
from cluster.run.settings import Settings
from problems.errors import RunError
from problems.inputs.paths import user_path
from skerry.campaigns.file import read_campaign
from skerry.campaigns.results import Campaign


def campaign(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    address: str | None = None,
    cores: int | None = None,
    progress: Callable[[CampaignProgress], object] | None = None,
) -> Campaign:
    """Run instances x configurations x seeds on Ray, and write their tables. Only runs that have no row yet are made.

    Parameters
    ----------
    file
        The campaign's TOML file.
    out
        Its folder: a new one, or that of an earlier call.
    address
        The head of an existing Ray cluster.
    cores
        For all runs together. The default is all that there are.
    progress
        Called about ten times a second. Returning True stops the campaign.
    """
    Settings(address=address, cores=cores)
    cells, seeds = read_campaign(user_path(file))
    folder = user_path(out).absolute()
    try:
        with closing(CampaignWriter(folder, cells, seeds)) as writer:
            if writer.missing:
                execute(cells, writer.missing, writer, address, cores, progress or (lambda _: None))
            writer.flush()
            results = Campaign(folder)
            results.write_tables()
    except OSError as error:
        raise RunError(f"Cannot write {error.filename}: {error.strerror}. The rows written before are whole.") from None
    return results
