"""``premis-event-service log``: one event from a shell script."""

from __future__ import annotations

import argparse
import os
import sys

from ..errors import PremisError
from .service import Client


def add_connection_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--token",
        default=os.environ.get("PREMIS_TOKEN"),
        metavar="SECRET",
        help="a token of that service (default: $PREMIS_TOKEN, which other users cannot see)",
    )
    parser.add_argument(
        "--retries",
        type=int,
        default=5,
        metavar="N",
        help="how often to try a failed request again (default: 5)",
    )
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=60,
        metavar="SECONDS",
        help="how long to wait for an answer (default: 60)",
    )


def main(argv: list[str]) -> int:
    """Log an event, print its identifier, and return the exit status."""
    facts = vars(_parser().parse_args(argv))
    connection = {name: facts.pop(name) for name in ("url", "token", "retries", "timeout")}
    try:
        print(Client(**connection).log(**facts))
    except PremisError as refusal:
        print(refusal, file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "premis-event-service log",
        description="Send one event to a service, and print its identifier.",
    )
    add, url = parser.add_argument, os.environ.get("PREMIS_URL")
    add("--url", default=url, required=not url, help="the service (default: $PREMIS_URL)")
    add("--type", required=True, help="what happened, such as 'fixity check'")
    add("--outcome", default="", help="how it went, such as success or failure")
    add("--object", action="append", default=[], metavar="ID", help="to what; may be repeated")
    add("--agent", action="append", default=[], metavar="ID", help="by whom; may be repeated")
    add("--detail", default="", metavar="TEXT", help="more about the event")
    add("--note", default="", metavar="TEXT", help="more about its outcome")
    add("--copy", default="", metavar="NAME", help="which stored copy it is about")
    add(
        "--resolves",
        action="append",
        default=[],
        metavar="ID",
        help="a failed event that this one closes; may be repeated",
    )
    add("--date", dest="date_time", metavar="DATE", help="when, in ISO 8601 (default: now)")
    add("--identifier", metavar="UUID", help="default: a new one")
    add_connection_arguments(parser)
    return parser


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = 0
    if not 0 < seconds <= 86_400:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds, up to a day")
    return seconds
