"""Reading the files that a command is given. ``-`` stands for standard input."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..errors import Invalid
from . import checkpoints, reading
from .checkpoints import Checkpoint
from .proof import Proof

_Content = TypeVar("_Content")


def read_checkpoints(file: str | Path) -> list[Checkpoint]:
    return _read(file, "checkpoint", checkpoints.read)


def read_proof(file: str | Path) -> Proof:
    return _read(file, "proof", reading.read)


def _read(file: str | Path, what: str, parse: Callable[[bytes], _Content]) -> _Content:
    """Parse a file. A refusal names it."""
    try:
        return parse(sys.stdin.buffer.read() if str(file) == "-" else Path(file).read_bytes())
    except OSError as error:
        raise Invalid(f"Cannot read the {what} {file}: {error.strerror}.") from None
    except Invalid as refusal:
        raise Invalid(f"{file}: {refusal}") from None
