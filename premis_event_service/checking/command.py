"""The options of ``check-files``, and the command itself where it logs to a service."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
from collections.abc import Mapping
from typing import Any

from ..client import Client
from ..client.command import add_connection_arguments
from ..errors import PremisError
from ..records import MAX_VALUE_LENGTH
from .archives import MOST_EXPANSION
from .listings.run import ListingRun
from .logs import Log, ServiceLog
from .options import RunOptions
from .run import TROUBLE, Run
from .summary import Say, Summary

HELP = (
    "Check the files of bags, OCFL objects and checksum lists, and log the results. "
    "Exits with 1 if a check failed or a package is missing, and with 2 if there was nothing to "
    "check, the storage may not be mounted, or it could not log."
)
_MOST_JOBS = 256
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_SECONDS = {"d": 86_400, "h": 3600, "m": 60, "s": 1, "": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="a package, or a folder to search for them")
    add("--copy", default="", type=_copy, metavar="NAME", help="which stored copy this is")
    add("--object", default="", metavar="ID", help="the object, in place of each package's own")
    add(
        "--prefix",
        default="",
        metavar="TEXT",
        help="put this before objects that are no UUID or URI",
    )
    add("--within", default="", metavar="ID", help="put the objects inside this one")
    add("--root", default="", type=_root, metavar="NAME", help="log places from this, not PATH")
    add("--transient", action="store_true", help="log no place, as the packages are meant to leave")
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="GLOB",
        help="pass over such files, unless a manifest lists them; may be repeated",
    )
    add("--due", type=_days, metavar="DAYS", help="skip what passed on this copy so recently")
    add("--max-time", type=_seconds, metavar="TIME", help="start no package after 6h, 90m or 30s")
    add("--baseline", action="store_true", help="log a list for each folder that has no manifest")
    add("--accept-manifest", action="store_true", help="let a manifest that has changed pass")
    add("--reason", default="", metavar="TEXT", help="why the changed manifest is accepted")
    add("--listing", default="", metavar="FILE", help="check --copy by this list of its digests")
    add("--strip-prefix", default="", metavar="FOLDER", help="where PATH is in the listing")
    add("--dry-run", action="store_true", help="check, but log nothing")
    add(
        "--jobs",
        type=_jobs,
        default=min(os.cpu_count() or 1, 8),
        metavar="N",
        help="how many files to read at once (default: one for each processor, up to 8)",
    )
    add(
        "--max-expansion",
        type=int,
        default=MOST_EXPANSION,
        metavar="N",
        help="fail an archive that holds over 4 GiB and N times its size (default: %(default)s)",
    )
    _add_url(parser)
    add_connection_arguments(parser)


def names_a_service(argv: list[str]) -> bool:
    """Return whether these arguments, or the environment, give a URL to log to."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    _add_url(parser)
    try:
        return bool(parser.parse_known_args(argv)[0].url)
    except argparse.ArgumentError:
        return True  # The whole parser will say what is wrong.


def main(argv: list[str]) -> int:
    """Run the command against a service, and return its exit status."""
    parser = argparse.ArgumentParser("premis-event-service check-files", description=HELP)
    add_arguments(parser)
    parser.add_argument(
        "-v", "--verbosity", type=int, choices=range(4), default=1, help="0: print only problems"
    )
    options = vars(parser.parse_args(argv))
    return check_files(options, None, print, lambda line: print(line, file=sys.stderr))


def check_files(options: Mapping[str, Any], local: Log | None, say: Say, warn: Say) -> int:
    """Log to the URL if there is one, and otherwise to ``local``. Return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # Under cron, its encoding may lack accents.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    log = local
    try:
        chosen = RunOptions.of(options)
        if options["url"] or log is None:
            connection = {name: options[name] for name in ("url", "token", "retries", "timeout")}
            log = ServiceLog(Client(**connection))
    except PremisError as refusal:
        warn(str(refusal))
        return TROUBLE
    run = ListingRun if chosen.listing else Run
    return run(log, chosen, Summary(chosen, say, warn)).status()


def _add_url(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--url",
        default=os.environ.get("PREMIS_URL"),
        help="the service to log to (default: $PREMIS_URL, or else the local store)",
    )


def _copy(text: str) -> str:
    name = " ".join(text.split())
    if len(name) > MAX_VALUE_LENGTH or not name.isprintable():
        raise argparse.ArgumentTypeError(
            f"a name has up to {MAX_VALUE_LENGTH} printable characters"
        )
    return name


def _root(text: str) -> str:
    if not (name := _copy(text).rstrip("/")) and text:
        raise argparse.ArgumentTypeError(f"{text!r} is no name")
    return name


def _seconds(text: str) -> float:
    """Read a length of time, such as ``6h`` or ``1h30m``. A bare number is seconds."""
    spelt = text.replace(" ", "").lower()
    if not re.fullmatch(f"(?:{_NUMBER}[dhms])+|{_NUMBER}", spelt):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time such as 6h, 90m or 30s")
    return sum(float(n) * _SECONDS[unit] for n, unit in re.findall(f"({_NUMBER})(.?)", spelt))


def _days(text: str) -> float:
    try:
        days = float(text)
    except ValueError:
        days = -1
    if not 0 <= days < 10**6:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of days")
    return days


def _jobs(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= _MOST_JOBS):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to {_MOST_JOBS}")
    return int(text)
