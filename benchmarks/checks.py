"""``check-files`` beside ``bagit.py`` and OpenSSL, on a bag of large files and one of small."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from .client import require
from .processes import Finished, run_command
from .report import Target
from .run import Run
from .stores import Store

LARGE = Target("check-files on large files, times bagit.py", 1.1, "{:.2f}x")
SMALL = Target("check-files on small files, times bagit.py", 0.5, "{:.2f}x")
MEMORY = Target("Memory of check-files", 300, "{:,.0f} MB")

#: Each bag's target, and the number and size of its files: in full, and with --quick.
BAGS = {
    "large files": (LARGE, (16, 2**28), (2, 2**20)),
    "small files": (SMALL, (100_000, 4096), (50, 4096)),
}
#: Those of a bag that ``bagit.py`` makes.
ALGORITHMS = ("sha256", "sha512")


def check_files(run: Run) -> None:
    """Time each program in turn, with a warm cache. It runs once, and logs to SQLite."""
    if run.shelf.vendor != run.options.databases[0] or run.judged.name != "today":
        return
    for kind, (target, full, quick) in BAGS.items():
        if not run.wants(name := f"check-files: {kind}"):
            continue
        count, size = quick if run.options.quick else full
        run.report.heading(f"a bag of {count:,} files of {size:,} bytes, in SHA-256 and SHA-512")
        with tempfile.TemporaryDirectory(prefix="premis-benchmark-") as scratch:
            _make_bag(bag := Path(scratch, "bag"), count, size)
            store = Store(run.judged, Path(scratch), "")
            store.run("migrate")
            _compare(run, store, bag, name, target)


def _compare(run: Run, store: Store, bag: Path, name: str, target: Target) -> None:
    command = ["check-files", str(bag), "--jobs", "2"]
    with store.serve() as server:
        ways = {name: command, f"{name}, --url": [*command, "--url", server.url]}
        ours: dict[str, list[Finished]] = {way: [] for way in ways}
        bagit, openssl = [], []
        for _ in range(run.options.repeats or 3):
            bagit.append(_time_bagit(bag))
            openssl.append(_time_openssl(bag))
            for way, arguments in ways.items():
                ours[way].append(finished := run_command(store, arguments, b"1 object: 1 ok"))
                require(finished.marks == 1, f"{way}: the bag did not pass")
    run.report.line("bagit.py --validate --processes 2", f"{median(bagit):7.2f} s")
    run.report.line("two openssl dgst processes", f"{median(openssl):7.2f} s")
    for way, runs in ours.items():
        seconds = median(it.seconds for it in runs)
        text = f"{seconds:7.2f} s, {seconds / median(openssl):.2f}x OpenSSL"
        memory = max(it.megabytes for it in runs)
        run.report.line(way, text, (target, seconds / median(bagit)), (MEMORY, memory))

    with next(bag.glob("data/*/*")).open("r+b") as file:
        file.write(b"rot")
    failed = store.run(*command, status=None)
    require(failed.returncode == 1 and failed.stdout.count("Changed: ") == 1, f"{name}: no failure")


def _make_bag(bag: Path, count: int, size: int) -> None:
    block = os.urandom(min(size, 2**20))
    lines: dict[str, list[str]] = {algorithm: [] for algorithm in ALGORITHMS}
    for number in range(count):
        path = bag / "data" / f"{number // 1000:03}" / f"{number:06}.bin"
        path.parent.mkdir(parents=True, exist_ok=True)
        content = (b"%08d" % number + block[8:]) * (size // len(block))
        path.write_bytes(content)
        for algorithm, listed in lines.items():
            listed.append(
                f"{hashlib.new(algorithm, content).hexdigest()}  {path.relative_to(bag)}\n"
            )
    for algorithm, listed in lines.items():
        (bag / f"manifest-{algorithm}.txt").write_text("".join(listed))
    (bag / "bagit.txt").write_text("BagIt-Version: 0.97\nTag-File-Character-Encoding: UTF-8\n")
    os.sync()  # Or the writing would go on during the first timing.


def _time_bagit(bag: Path) -> float:
    command = [sys.executable, "-m", "bagit", "--validate", "--quiet", "--processes", "2", str(bag)]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    require(done.returncode == 0, f"bagit.py: {done.stderr[-2000:]}")
    return time.perf_counter() - began


def _time_openssl(bag: Path) -> float:
    """Each process takes half of the files, for one algorithm after the other."""
    require(shutil.which("openssl"), "openssl is not on PATH")
    paths = [str(path.relative_to(bag)) for path in bag.glob("data/*/*")]
    share = str(min(len(paths) // 2, 5000))
    began = time.perf_counter()
    for algorithm in ALGORITHMS:
        command = ["xargs", "-P", "2", "-n", share, "openssl", "dgst", f"-{algorithm}"]
        done = subprocess.run(
            command, input="\n".join(paths), cwd=bag, capture_output=True, text=True
        )
        require(done.stdout.count("\n") == len(paths), f"openssl: {done.stderr[-2000:]}")
    return time.perf_counter() - began
