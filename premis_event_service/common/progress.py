"""How long work says how far it is, without knowing who is watching."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from tqdm import tqdm

#: Called with a stage's name and size. It gives a function that takes each step's size.
Progress = Callable[[str, int], AbstractContextManager[Callable[[int], object]]]


@contextmanager
def unseen(stage: str, total: int) -> Iterator[Callable[[int], object]]:
    yield lambda step: None


@contextmanager
def bar(stage: str, total: int) -> Iterator[Callable[[int], object]]:
    """Show a bar on standard error, if that is a terminal."""
    with tqdm(desc=stage, total=total, unit="", disable=None, leave=False) as shown:
        yield shown.update


def counted(number: int, one: str, many: str = "") -> str:
    """Return a number with its noun, as in ``1 event`` and ``1,200 events``."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"
