"""The commands that read a whole store: their rate and their memory."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from typing import NamedTuple

from tests.support.stores import COMMAND

from .client import require
from .stores import Store

STORED_VERSION = "export as PREMIS 2"
#: Each command, and what its output has once for each event.
COMMANDS = {
    STORED_VERSION: (["export", "--format=premis", "--premis=2"], b"</premis:event>"),
    "export as PREMIS 3": (["export", "--format=premis", "--premis=3"], b"</premis:event>"),
    "export as CSV": (["export", "--format=csv"], b"Total time for verification"),
    "export as JSON Lines": (["export", "--format=jsonl"], b"\n"),
    "verify": (["verify"], b""),
}

# A child's peak memory starts at its parent's, so a parent that is small stands in between.
_MEASURING = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


class Scan(NamedTuple):
    events_a_second: float
    megabytes: float


def measure(store: Store, name: str) -> Scan:
    """From the command's start to its end, with its output going to a file."""
    arguments, mark = COMMANDS[name]
    output = store.folder / "output"
    with output.open("wb") as out:
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", _MEASURING, *COMMAND, *arguments],
            env=store.environment(),
            stdout=out,
            stderr=subprocess.PIPE,
        )
        seconds = time.perf_counter() - began
    require(done.returncode == 0, f"{name}: {done.stderr.decode()[-2000:]}")
    with output.open("rb") as written:
        if mark:
            blocks = iter(lambda: written.read(2**20) + written.readline(), b"")
            require(sum(block.count(mark) for block in blocks) == store.size, f"events in {name}")
        else:
            require(f"{store.size:,}".encode() in written.read(), f"the events in {name}")
    os.unlink(output)
    unit = 1 if sys.platform == "darwin" else 1024
    return Scan(store.size / seconds, int(done.stderr.split()[-1]) * unit / 1e6)
