"""Running another program: with no shell, within a time limit, and never for longer than winduq itself."""

import atexit
import hashlib
import math
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from winduq import InputError, RunError

_WARDEN = Path(__file__).with_name("_warden.py")
LOG = "winduq-run.log"
_TAIL_LINES, _TAIL_BYTES = 15, 3000
_running: set["Child"] = set()


class RunFailed(Exception):
    """One run has no result, for this reason. The study goes on."""


class Child:
    """A program under a warden, in a session of its own, so that Ctrl-C reaches winduq and does not fail the run."""

    def __init__(
        self,
        command: Sequence[str],
        *,
        folder: Path | None = None,
        log: IO[bytes] | None = None,
        time_limit: float = math.inf,
        descriptors: Sequence[int] = (),
        owner: object = None,
    ) -> None:
        """`folder` is where it runs. It is scratch, and is removed if winduq dies."""
        if os.name != "posix":
            raise InputError("running another program needs Linux or macOS. On Windows, use WSL.")
        self.owner = owner
        self._name, self._time_limit = Path(command[0]).name, time_limit
        settings = [str(time_limit), str(folder or ""), " ".join(map(str, descriptors))]
        self._warden = subprocess.Popen(
            [sys.executable, "-I", "-S", str(_WARDEN), *settings, *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            cwd=folder,
            env={"OMP_NUM_THREADS": "1", **os.environ},  # there is one run for each core already
            pass_fds=descriptors,
            start_new_session=True,
        )
        _running.add(self)

    def wait(self) -> str:
        """Why the program failed, or "" if it did not."""
        assert self._warden.stdout is not None
        try:
            verdict, _, detail = self._warden.stdout.read().decode().partition(" ")
        finally:
            self.close()
        if verdict == "late":
            return f"was stopped at the time limit of {self._time_limit:g} s"
        if verdict == "unstarted":
            return f"could not be started: {detail}"
        if verdict != "ended":
            raise RunError(f"{self._name} was stopped from outside. Its run is not recorded.")
        return _explained(int(detail))

    def stop(self) -> None:
        assert self._warden.stdin is not None
        self._warden.stdin.close()
        self._warden.wait()
        _running.discard(self)

    def close(self) -> None:
        assert self._warden.stdout is not None
        self.stop()
        self._warden.stdout.close()


def stop_children(owner: object) -> None:
    """Whoever waits for one of them gets a `RunError`, so no run is recorded as failed."""
    for child in list(_running):
        if child.owner == owner:
            child.stop()


@atexit.register
def _stop_all() -> None:
    for child in list(_running):
        child.stop()


def _explained(status: int) -> str:
    if status >= 0:
        return f"ended with status {status}" if status else ""
    if -status in (signal.SIGTERM, signal.SIGKILL, signal.SIGINT, signal.SIGHUP):
        # A scheduler that ends a job signals its processes one by one. If winduq is next, this is no failed run.
        time.sleep(1)
    return f"was ended by signal {-status} ({signal.strsignal(-status)})"


@contextmanager
def scratch_folder(keep_in: str | None = None) -> Iterator[Path]:
    """A folder for one run. A failure in the block gains the last lines of the log."""
    try:
        if keep_in is not None:
            Path(keep_in).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="winduq-", ignore_cleanup_errors=True) as name:
            folder = Path(name).resolve()
            try:
                yield folder
            except RunFailed as failure:
                _check_room(folder)
                raise RunFailed(f"{failure}{_tail(folder / LOG)}".replace(f"{folder}/", "")) from failure
            finally:
                if keep_in is not None and folder.exists():
                    shutil.copytree(folder, Path(keep_in, folder.name), symlinks=True)
    except OSError as error:
        raise RunError(
            f"cannot prepare a run in {error.filename or tempfile.gettempdir()}: {error.strerror or error}"
        ) from error


def run_program(command: Sequence[str], folder: Path, time_limit: float, owner: object = None) -> None:
    """Run in a scratch folder, or raise `RunFailed`."""
    with (folder / LOG).open("ab") as log:
        child = Child(command, folder=folder, log=log, time_limit=time_limit, owner=owner)
    if problem := child.wait():
        raise RunFailed(f"{Path(command[0]).name} {problem}")


def find_program(name: str | Path, key: str) -> Path:
    """A file that can be run, by its path or by its name on the PATH."""
    if found := shutil.which(name):
        return Path(found).absolute()
    if Path(name).is_file() and os.sep in str(name):
        raise InputError(f"{name} is not executable", key)
    raise InputError(f"there is no program '{name}' on the PATH", key)


def program_version(name: str | Path) -> str:
    """A digest of a program on the PATH or at an absolute path, so that a new build invalidates its runs."""
    found = shutil.which(name) if os.sep not in str(name) or Path(name).is_absolute() else None
    if found is None or not os.access(found, os.R_OK):
        return ""
    with Path(found).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _check_room(folder: Path) -> None:
    """A run that failed for want of space is sound, and must not be stored as failed."""
    if shutil.disk_usage(folder).free < 2**20:
        raise RunError(f"the disk that holds {folder.parent} is full. Make room, or set TMPDIR to another folder.")


def _tail(log: Path) -> str:
    if not log.is_file():
        return ""
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - _TAIL_BYTES, 0))
        text = file.read().decode(errors="replace")
    text = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0e-\x1f\x7f-\x9f]", "", text)
    lines = [line.rstrip() for line in text.splitlines() if line.strip()][-_TAIL_LINES:]
    return "\n  ".join(["\nIts log ends:", *lines]) if lines else ""
