"""The ``check-proof`` command, which needs neither a store nor settings."""

from __future__ import annotations

import argparse
import io
import sys
from pathlib import Path

from lxml import etree

from ..common import instants
from ..errors import Invalid, PremisError
from .files import read_checkpoints, read_proof
from .proof import Proof

HELP = (
    "Check a proof against a checkpoint that you trust, and show its event. "
    "It needs no store, and exits with 1 unless the proof holds."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "proof", metavar="PROOF", help="a file that `prove` wrote (- for standard input)"
    )
    parser.add_argument(
        "--checkpoint",
        required=True,
        metavar="FILE",
        help="checkpoints, or a report as HTML or JSON, from a source that you trust",
    )


def main(argv: list[str]) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser("premis-event-service check-proof", description=HELP)
    add_arguments(parser)
    options = parser.parse_args(argv)
    try:
        print(check_proof(options.proof, options.checkpoint))
    except PremisError as refusal:
        print(refusal, file=sys.stderr)
        return 1
    return 0


def check_proof(proof_file: str | Path, checkpoint_file: str | Path) -> str:
    """Return what a proof shows, as text that is safe to print. Raises ``Invalid`` if it fails."""
    if proof_file == checkpoint_file == "-":
        raise Invalid("Only one of the proof and the checkpoint can come from standard input.")
    proof = read_proof(proof_file)
    proof.check(read_checkpoints(checkpoint_file))
    if isinstance(sys.stdout, io.TextIOWrapper):  # Its encoding may lack the event's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    return "\n".join(map(_escaped, _lines(proof)))


def _lines(proof: Proof) -> list[str]:
    entry = proof.entry
    return [
        f"The proof holds: this is entry {entry.number:,} of the {proof.checkpoint.size:,} "
        "that the checkpoint saw.",
        "",
        f"{entry.subject.capitalize() + ':':<9} {entry.identifier}",
        f"Action:   {entry.action}",
        f"Recorded: {instants.to_datetime(entry.recorded):%Y-%m-%d %H:%M:%S} UTC",
        f"By:       {entry.author}",
        "",
        # Indented, so that no line of an event's text can pass for one of ours.
        *(f"  {line}" for line in _premis(entry.payload).rstrip("\n").split("\n")),
        "",
        "It does not show that this version is the latest, or that the event happened.",
    ]


def _premis(payload: bytes) -> str:
    """Return the PREMIS in a payload, an element to a line, or all of a payload that has none."""
    parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
    try:
        element = etree.fromstring(payload.split(b"\0")[1], parser)
    except (IndexError, etree.XMLSyntaxError):
        return payload.decode(errors="backslashreplace")
    return etree.tostring(element, encoding="unicode", pretty_print=True)


def _escaped(line: str) -> str:
    """Spell out line breaks, a terminal's control codes, and marks that reorder text."""
    return "".join(it if it.isprintable() or it == "\t" else ascii(it)[1:-1] for it in line)
