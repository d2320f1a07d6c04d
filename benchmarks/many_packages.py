"""``check-files`` on many packages with nothing due, and on a folder with no manifest."""

from __future__ import annotations

import hashlib
import subprocess
import tempfile
import time
from pathlib import Path

from .client import require
from .processes import run_command
from .report import Target
from .run import Run
from .stores import Store

NOTHING_DUE = Target("check-files with nothing due, times five finds or a minute", 1, "{:.2f}x")
BASELINE = Target("check-files with a baseline, times a bag", 1.5, "{:.2f}x")

#: In full, and with --quick.
PACKAGES, FILES = (20_000, 20), (100_000, 50)
_BAGIT = "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"


def many_packages(run: Run) -> None:
    """It runs once, and logs to SQLite."""
    if run.shelf.vendor != run.options.databases[0] or run.judged.name != "today":
        return
    for name, part in {"nothing due": _nothing_due, "baseline": _baseline}.items():
        if run.wants(f"check-files: {name}"):
            with tempfile.TemporaryDirectory(prefix="premis-benchmark-") as scratch:
                store = Store(run.judged, Path(scratch), "")
                store.run("migrate")
                part(run, store, Path(scratch, "share"))


def _nothing_due(run: Run, store: Store, share: Path) -> None:
    count = PACKAGES[run.options.quick]
    run.report.heading(f"a share of {count:,} bags, of which none is due")
    for number in range(count):
        _make_bag(share / f"{number // 200:03}" / f"bag{number}", range(number * 5, number * 5 + 5))
    command = ["check-files", str(share), "--copy", "onsite", "--due", "90"]
    first = _time(store, command, f"{count:,} ok")
    run.report.line("the first run", f"{first:7.2f} s")
    began = time.perf_counter()
    subprocess.run(["find", share], stdout=subprocess.DEVNULL, check=True)
    find = time.perf_counter() - began
    run.report.line("find", f"{find:7.2f} s")
    with store.serve() as server:
        for way, more in {"": [], ", --url": ["--url", server.url]}.items():
            seconds = _time(store, [*command, *more], f"{count:,} not due")
            figure = (NOTHING_DUE, seconds / max(5 * find, 60))
            run.report.line(f"check-files: nothing due{way}", f"{seconds:7.2f} s", figure)


def _baseline(run: Run, store: Store, share: Path) -> None:
    count = FILES[run.options.quick]
    run.report.heading(f"{count:,} files of 4,096 bytes, in a bag and with a baseline")
    _make_bag(share / "bag", range(count), size=4096)
    bag = _time(store, ["check-files", str(share / "bag")], "1 ok")
    run.report.line("as a bag", f"{bag:7.2f} s")
    command = ["check-files", str(share / "bag" / "data"), "--object", "plain"]
    for way, more in {"made": ["--baseline"], "checked": []}.items():
        seconds = _time(store, [*command, *more], "1 ok")
        figure = (BASELINE, seconds / bag)
        run.report.line(f"check-files: baseline {way}", f"{seconds:7.2f} s", figure)


def _time(store: Store, command: list[str], total: str) -> float:
    finished = run_command(store, command, f" {total}".encode())
    require(finished.marks == 1, f"check-files did not end with {total}")
    return finished.seconds


def _make_bag(bag: Path, numbers: range, size: int = 64) -> None:
    lines = []
    for number in numbers:
        name, content = f"data/{number // 1000:03}/{number:06}.bin", b"%08d" % number * (size // 8)
        (bag / name).parent.mkdir(parents=True, exist_ok=True)
        (bag / name).write_bytes(content)
        lines.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
    (bag / "manifest-sha256.txt").write_text("".join(lines))
    (bag / "bagit.txt").write_text(_BAGIT)
