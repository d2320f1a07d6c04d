"""The time and peak memory of a command, and the peak memory of a server. Linux only."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.support.stores import COMMAND, Server

from .client import require
from .stores import Store

# A child's peak memory starts at its parent's, so a parent that is small stands in between.
_MEASURING = """
import os, resource, subprocess, sys
child = subprocess.Popen(sys.argv[1:])
os.close(1)
status = child.wait()
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    #: How often the mark was in its output.
    marks: int


def run_command(store: Store, arguments: list[str], mark: bytes, enough: int = 0) -> Finished:
    """Run a command to its end, or until its output has had the mark ``enough`` times."""
    command = [sys.executable, "-c", _MEASURING, *COMMAND, *arguments]
    marks, cut_short, began = 0, False, time.perf_counter()
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            command, cwd=store.code, env=store.environment(), stdout=subprocess.PIPE, stderr=errors
        ) as process,
    ):
        while not cut_short and (block := process.stdout.read(2**18) + process.stdout.readline()):
            marks += block.count(mark)
            cut_short = 0 < enough <= marks
        seconds = time.perf_counter() - began
        process.stdout.close()  # A command that is cut short ends at its next write.
        status = process.wait()
        errors.seek(0)
        said = errors.read().decode(errors="replace")
    require(cut_short or status == 0, f"{store.side.name}: {arguments[0]}: {said[-2000:]}")
    return Finished(seconds, _megabytes(said.split()[-1]), marks)


def server_megabytes(server: Server) -> float:
    """Return the most that any one of a server's processes has held since it started."""
    pid = str(server.process.pid)
    workers = subprocess.run(["pgrep", "-P", pid], capture_output=True, text=True).stdout.split()
    statuses = "".join(Path("/proc", it, "status").read_text() for it in [pid, *workers])
    return max(map(_megabytes, re.findall(r"VmHWM:\s*(\d+) kB", statuses)))


def _megabytes(kibibytes: str) -> float:
    return int(kibibytes) * 1024 / 1e6
