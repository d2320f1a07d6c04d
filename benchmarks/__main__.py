"""Fill stores, serve them, time them over HTTP, and print each figure beside its target.

The targets are for a million events. A missed target is printed; a wrong answer is an error.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from . import reads, scans, stores
from .client import Client, WrongAnswer
from .report import Report
from .writes import Writes

PARTS = ("reads", "writes", "scans")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--sizes", nargs="+", type=int, default=[10_000, 100_000, 1_000_000], metavar="EVENTS")
    add("--databases", nargs="+", choices=stores.VENDORS, default=stores.VENDORS)
    add("--parts", nargs="*", choices=PARTS, default=PARTS, help="with none, it only fills")
    add("--only", default="", metavar="TEXT", help="time the reads whose name has this")
    add("--keep", type=Path, metavar="FOLDER", help="keep the filled stores here, and reuse them")
    add("--keep-alive", action="store_true", help="send a client's requests on one connection")
    add("--quick", action="store_true", help="check every answer once; the times mean little")
    options = parser.parse_args()
    if min(options.sizes) < 500:
        parser.error("--sizes: a store needs at least 500 events")
    options.sizes = sorted(set(options.sizes))
    return options


def time_reads(
    vendor: str, folders: dict[int, Path], options: argparse.Namespace, report: Report
) -> None:
    with ExitStack() as stack:
        clients = {}
        for size, folder in folders.items():
            store = stack.enter_context(stores.opened(folder, vendor, size))
            clients[size] = Client(stack.enter_context(store.serve()).port, options.keep_alive)
        timings = []
        for timing in reads.measure(clients, 1 if options.quick else 15, options.only):
            report.read(timing)
            timings.append(timing)
        if timings:
            report.constant(timings)
        report.disk(store.disk_bytes() / size, vendor)


def time_writes(store: stores.Store, options: argparse.Namespace, report: Report) -> None:
    """The scans come first, on the store as it was filled. Their target needs import's rate."""
    names = scans.COMMANDS if "scans" in options.parts else ()
    scanned = {name: scans.measure(store, name) for name in names}
    posts, bulk = (80, 600) if options.quick else (5000, 50_000)
    with store.serve() as server:
        writes = Writes(store, Client(server.port, options.keep_alive))
        imports = writes.importing(bulk)
        if "writes" in options.parts:
            report.posting(1, writes.posting(1, posts))
            report.posting(8, writes.posting(8, posts))
            report.bulk("import", imports)
            report.bulk("/APP/batch/", writes.batches(bulk // 2))
            report.during_import(writes.during_import(max(bulk // 2, 2000)))
    for name, scan in scanned.items():
        report.scan(name, scan, imports.events)


def main() -> None:
    options = arguments()
    report = Report(judging=not options.quick)
    with tempfile.TemporaryDirectory(prefix="premis-benchmark-") as scratch:
        Path(scratch).chmod(0o755)  # Under root, each database runs as a user of its own.
        root = (options.keep or Path(scratch)).absolute()
        for vendor in options.databases:
            folders = {size: stores.kept(root, vendor, size) for size in options.sizes}
            report.database(vendor, options.sizes)
            if "reads" in options.parts:
                time_reads(vendor, folders, options, report)
            if {"writes", "scans"} & {*options.parts}:
                with stores.copied(folders[size := options.sizes[-1]], vendor, size) as store:
                    time_writes(store, options, report)
    if options.parts and not options.quick:
        print(f"\nTargets missed: {len(report.missed)}", *report.missed, sep="\n  ")


if __name__ == "__main__":
    try:
        main()
    except WrongAnswer as error:
        sys.exit(f"Wrong answer: {error}")
