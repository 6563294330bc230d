"""Fetching a public set into the cache: from its repository, from a mirror, or from a folder."""

import os
import shutil
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from problems.errors import InputError, RunError, unknown
from problems.inputs.paths import user_path
from problems.public.catalogue import SETS, Instance, catalogue

GITHUB = "https://raw.githubusercontent.com"
UPSTREAM = "{repository}/{commit}/{path}"
LAYOUTS = UPSTREAM, "{path}", "{set}/{file}", "{kind}/{file}", "{file}"  # That a mirror may have.
TIMEOUT_SECONDS = 30
PAUSES = 1.0, 4.0, 15.0  # The seconds before each further try of a download.
LONGEST_PAUSE = 60.0  # That a server may ask for.
PASSING_STATUSES = 408, 429, 500, 502, 503, 504


def fetch(
    name: str, source: str | os.PathLike[str] | None = None, progress: Callable[[int, int], object] | None = None
) -> Path:
    """Put a set of public instances into the cache, so that `read` and campaigns know them by name.

    Each file must have its recorded checksum. Those that are there already are kept.

    Parameters
    ----------
    name
        ``jobshop``, ``openshop``, ``flexible`` or ``solomon``.
    source
        A folder that holds the files anywhere within it, or the address of a mirror. The default is GitHub.
    progress
        Called with the number of files done, and of all.

    Returns
    -------
    Path
        The set's folder.
    """
    import pooch

    if name not in SETS:
        raise unknown("set", name, SETS)
    pooch.get_logger().setLevel("ERROR")
    is_remote = source is None or str(source).startswith(("http://", "https://"))
    origin = _Mirror(str(source or GITHUB)) if is_remote else _Folder(user_path(source or ""))
    wanted, absent = [instance for instance in catalogue().values() if instance.set == name], []
    for done, instance in enumerate(wanted, 1):
        try:
            pooch.retrieve(
                instance.name.lower(),
                f"sha256:{instance.sha256}",
                instance.file.name,
                instance.file.parent,
                None,
                origin,
            )
        except LookupError:
            absent.append(instance.name)
        except ValueError:
            raise RunError(
                f"{instance.name} from {origin} does not have its recorded checksum, and is not kept."
            ) from None
        if progress is not None:
            progress(done, len(wanted))
    if absent:
        names = ", ".join(absent[:5]) + (", ..." if len(absent) > 5 else "")
        raise RunError(
            f"{origin} lacks {len(absent)} of the {len(wanted)} files of {name}: {names}. The others are kept."
        )
    return wanted[0].file.parent


class _Mirror:
    """A downloader for pooch, which learns how a server lays the files out."""

    def __init__(self, address: str) -> None:
        self.address = address.rstrip("/")
        self.layouts = [UPSTREAM] if self.address == GITHUB else list(LAYOUTS)

    def __str__(self) -> str:
        return self.address

    def __call__(self, name: str, target: str, _: Any) -> None:
        import requests

        instance = catalogue()[name]
        for layout in self.layouts:
            url = f"{self.address}/{layout.format(file=instance.file.name, **instance._asdict())}"
            try:
                _download(url, target)
            except requests.RequestException as error:
                if _status(error) == 404:
                    continue
                raise RunError(
                    f"Cannot download {instance.name} from {self}: {_cause(error)}. The files so far are kept. "
                    "Try again, or give --from a folder or a mirror."
                ) from None
            self.layouts.sort(key=lambda other: other != layout)
            return
        raise LookupError(name)


def _download(url: str, target: str) -> None:
    """Download a file, and try again after a pause if the fault may pass."""
    import pooch
    import requests

    for pause in (*PAUSES, None):
        try:
            return pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)(url, target, None)
        except requests.RequestException as error:
            if pause is None or not _may_pass(error):
                raise
            asked = "" if error.response is None else error.response.headers.get("Retry-After", "")
            time.sleep(min(LONGEST_PAUSE, max(pause, int(asked) if asked.isdecimal() else 0)))


def _status(error: Any) -> int | None:
    return None if error.response is None else error.response.status_code


def _may_pass(error: Exception) -> bool:
    """Whether a second try may succeed: the server is slow or busy, or it broke a connection off."""
    from requests.exceptions import ChunkedEncodingError, Timeout

    is_broken_off = any(isinstance(cause, ConnectionResetError | TimeoutError) for cause in _chain(error))
    return is_broken_off or isinstance(error, Timeout | ChunkedEncodingError) or _status(error) in PASSING_STATUSES


def _cause(error: Exception) -> str:
    from requests.exceptions import InvalidURL, ProxyError, SSLError, Timeout

    root = _chain(error)[-1]
    if _status(error):
        return f"it answers {_status(error)}"
    if isinstance(error, ProxyError):
        return f"the proxy fails ({root}). Check https_proxy, http_proxy and no_proxy"
    if isinstance(error, SSLError):
        return f"the secure connection fails ({root}). REQUESTS_CA_BUNDLE may name a certificate to trust"
    if isinstance(error, Timeout) or isinstance(root, TimeoutError):
        return f"it does not answer within {TIMEOUT_SECONDS} s"
    if isinstance(error, InvalidURL):
        return "that is no valid address"
    return "it breaks the connection off" if _may_pass(error) else f"there is no connection ({root})"


def _chain(error: BaseException) -> list[BaseException]:
    """Return an error and those behind it, since requests wraps the telling one in several others."""
    behind = error.__cause__ or error.__context__
    return [error, *_chain(behind)] if behind else [error]


class _Folder:
    """A downloader for pooch, which finds files by our name for them or by their repository's."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder} is neither a folder nor an address that begins with http:// or https://.")
        self.folder = folder
        self.files: dict[str, list[Path]] = defaultdict(list)
        for file in filter(Path.is_file, sorted(folder.rglob("*"))):
            self.files[file.stem.lower()].append(file)

    def __str__(self) -> str:
        return str(self.folder)

    def __call__(self, name: str, target: str, _: Any) -> None:
        import pooch

        instance: Instance = catalogue()[name]
        namesakes = self.files[name] + self.files[PurePosixPath(instance.path).stem.lower()]
        right = [file for file in namesakes if pooch.file_hash(file) == instance.sha256]
        shutil.copyfile((right or self.files[name])[0], target)  # With none, this is an IndexError.
