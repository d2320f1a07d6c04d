"""``check-files`` on 7z files, on many bags in one tar, and with a long listing."""

from __future__ import annotations

import hashlib
import io
import random
import shutil
import subprocess
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import median

from .checks import MEMORY
from .client import require
from .processes import Finished, run_command
from .report import Target
from .run import Run
from .stores import Store

SEVEN_ZIP = Target("check-files on a 7z, times 7z t", 1.5, "{:.2f}x")
TENFOLD = Target("Ten times the bags in a tar, times as long", 10, "{:.1f}x")

#: The number and size of a 7z's files: in full, and with --quick.
SHAPES = {"small files": ((10_000, 2**15), (20, 2**10)), "large files": ((4, 2**27), None)}


def archives_and_listings(run: Run) -> None:
    """Time each with a warm cache. It runs once, and logs to SQLite."""
    if run.shelf.vendor != run.options.databases[0] or run.judged.name != "today":
        return
    measures = {"7z": _seven_zips, "bags in a tar": _bags_in_a_tar, "listing": _listing}
    for name, measure in measures.items():
        if run.wants(f"check-files: {name}"):
            with tempfile.TemporaryDirectory(prefix="premis-benchmark-") as scratch:
                store = Store(run.judged, Path(scratch), "")
                store.run("migrate")
                measure(run, store, Path(scratch))


def _seven_zips(run: Run, store: Store, scratch: Path) -> None:
    require(shutil.which("7z"), "7z is not on PATH")
    for name, (full, quick) in SHAPES.items():
        if not (shape := quick if run.options.quick else full):
            continue
        run.report.heading(f"a solid 7z of {shape[0]:,} files of {shape[1]:,} bytes")
        _write_bag(scratch / name, *shape)
        for method in ("bzip2",) if run.options.quick else ("bzip2", "lzma"):
            path = scratch / f"{name} {method}.7z"
            _run_7z("a", f"-m0={method}", "-mx=1", "-ms=8g", path, scratch / name)
            theirs = median(_run_7z("t", path) for _ in range(run.options.repeats or 3))
            ours = _check(run, store, [str(path)], 1)
            text = f"{ours.seconds:7.2f} s, 7z t {theirs:.2f} s"
            figures = (SEVEN_ZIP, ours.seconds / theirs), (MEMORY, ours.megabytes)
            run.report.line(f"check-files: 7z, {name}, {method}", text, *figures)


def _bags_in_a_tar(run: Run, store: Store, scratch: Path) -> None:
    few = 3 if run.options.quick else 300
    run.report.heading(f"{few:,} and {few * 10:,} bags in one tar, in no order")
    for suffix in ("tar",) if run.options.quick else ("tar", "tar.gz"):
        seconds = []
        for count in (few, few * 10):
            _write_tar(path := scratch / f"{count}.{suffix}", count)
            seconds.append(_check(run, store, [str(path)], count).seconds)
        text = f"{seconds[0]:7.2f} s, {seconds[1]:.2f} s"
        figure = (TENFOLD, seconds[1] / seconds[0])
        run.report.line(f"check-files: bags in a {suffix}", text, figure)


def _listing(run: Run, store: Store, scratch: Path) -> None:
    bags, lines = (2, 1000) if run.options.quick else (100, 1_000_000)
    run.report.heading(f"a listing of {lines:,} lines, for {bags} bags of 100 files")
    for number in range(bags):
        _write_bag(scratch / "share" / str(number), 100, 64)
    files = [it for it in (scratch / "share").rglob("*") if it.is_file()]
    with (path := scratch / "listing.txt").open("w") as listing:
        for file in files:
            digest = hashlib.md5(file.read_bytes()).hexdigest()
            listing.write(f"{digest}  {file.relative_to(scratch / 'share')}\n")
        for number in range(lines - len(files)):
            listing.write(f"{number:032x}  others/{number % 5000}/data/objects/{number}.tif\n")
    arguments = [str(scratch / "share"), "--copy", "cloud", "--listing", str(path)]
    ours = _check(run, store, arguments, bags)
    run.report.line("check-files: listing", f"{ours.seconds:7.2f} s", (MEMORY, ours.megabytes))


def _check(run: Run, store: Store, arguments: list[str], objects: int) -> Finished:
    """Return the median of some runs, in each of which every object must pass."""
    command, mark = ["check-files", *arguments], f": {objects:,} ok".encode()
    runs = sorted(run_command(store, command, mark) for _ in range(run.options.repeats or 3))
    require(all(it.marks == 1 for it in runs), f"{arguments[0]}: not every package passed")
    return runs[len(runs) // 2]


def _run_7z(*arguments: str | Path) -> float:
    began = time.perf_counter()
    done = subprocess.run(["7z", *arguments], capture_output=True, text=True)
    require(done.returncode == 0, f"7z: {done.stderr[-2000:]}")
    return time.perf_counter() - began


def _bag(count: int, size: int, seed: object) -> dict[str, bytes]:
    """Return a bag's files. They compress to about half."""
    source = random.Random(str(seed))
    files = {
        f"data/{n // 500}/{n}": source.randbytes(size // 2).hex().encode() for n in range(count)
    }
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    tags = {"bagit.txt": "BagIt-Version: 1.0\n", "manifest-sha256.txt": "".join(lines)}
    return files | {name: text.encode() for name, text in tags.items()}


def _write_bag(folder: Path, count: int, size: int) -> None:
    for name, content in _bag(count, size, folder.name).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _write_tar(path: Path, count: int) -> None:
    with tarfile.open(path, "w:gz" if path.suffix == ".gz" else "w") as tar:
        for number in random.Random(count).sample(range(count), count):
            for name, content in _bag(3, 1024, (path.name, number)).items():
                member = tarfile.TarInfo(f"{number}/{name}")
                member.size = len(content)
                tar.addfile(member, io.BytesIO(content))
