"""Runs one program, and sees to it that nothing of it is left: `_warden.py SECONDS SCRATCH DESCRIPTORS PROGRAM…`.

winduq holds the other end of standard input, which the system closes however winduq dies, by SIGKILL too. The program
writes to standard error. Standard output gets one line: `ended STATUS`, `late`, `unstarted REASON` or `stopped`.
This script starts once for each run, so it imports little.
"""

import os
import select
import signal
import sys
import time

_PR_SET_CHILD_SUBREAPER = 36
_ENDINGS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def main(seconds: str, scratch: str, descriptors: str, *command: str) -> None:
    _adopt_orphans()
    wake, waker = os.pipe()
    os.set_blocking(waker, False)
    signal.set_wakeup_fd(waker)
    for number in (signal.SIGCHLD, *_ENDINGS):
        signal.signal(number, lambda *_: None)
    streams = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0), (os.POSIX_SPAWN_DUP2, 2, 1)]
    try:
        child = os.posix_spawnp(
            command[0], command, os.environ, file_actions=streams, setpgroup=0, setsigdef=(signal.SIGPIPE,)
        )
    except OSError as error:
        os.write(1, f"unstarted {error.strerror}".encode())
        return
    for descriptor in descriptors.split():
        os.close(int(descriptor))
    verdict = _watch(child, wake, time.monotonic() + float(seconds))
    _kill_all(child)
    if verdict == "stopped" and scratch:
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)
    os.write(1, verdict.encode())


def _adopt_orphans() -> None:
    """On Linux, a process that leaves the program's group, as daemons and MPI ranks do, then stays within reach."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _watch(child: int, wake: int, deadline: float) -> str:
    while (left := deadline - time.monotonic()) > 0:
        ready, _, _ = select.select([0, wake], [], [], min(left, 3600))
        if 0 in ready or (ready and set(os.read(wake, 256)) & set(_ENDINGS)):
            return "stopped"
        ended, status = os.waitpid(child, os.WNOHANG)
        if ended:
            return f"ended {os.waitstatus_to_exitcode(status)}"
    return "late"


def _kill_all(group: int) -> None:
    victims = [-group, *_children()]
    while victims:
        for victim in victims:
            try:
                os.kill(victim, signal.SIGKILL)
                os.waitpid(victim, 0)
            except (ProcessLookupError, ChildProcessError):
                pass
            except PermissionError:
                return
        victims = _children()


def _children() -> list[int]:
    try:
        os.waitpid(-1, os.WNOHANG)
        return [int(name) for name in os.listdir("/proc") if name.isdigit() and _parent(name) == os.getpid()]  # noqa: PTH208
    except OSError:  # there is no child, or no /proc
        return []


def _parent(process: str) -> int | None:
    try:
        with open(f"/proc/{process}/stat", "rb") as file:  # noqa: PTH123
            return int(file.read().rpartition(b")")[2].split()[1])
    except (OSError, IndexError):
        return None


if __name__ == "__main__":
    try:  # noqa: SIM105
        main(*sys.argv[1:])
    except BrokenPipeError:  # winduq is gone, and needs no verdict
        pass
