"""What happens to each invented file and bag, and when."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

from ...common import instants
from ...premis.resolutions import RESOLUTION_TYPE

_YEARS = 5
#: 99999 is the number that ARKs keep for examples.
ARK = "ark:/99999/demo-"
#: Each collection's name, by the start of its members' identifiers.
OF_FILES = {
    "map": "County maps",
    "letter": "Harbour office letters",
    "photo": "Street photographs",
    "thesis": "Bound theses",
    "gazette": "Weekly gazette",
}
OF_BAGS = {"interview": "Oral histories", "crawl": "Web archive"}
#: Files are checked on the first two, and bags on all.
COPIES = ("primary", "offsite", "tape")
_FILES_TO_A_BAG = 4


class Step(NamedTuple):
    """An event that is planned."""

    instant: int
    type: str
    object: str
    outcome: str = "success"
    #: The object that a migration makes.
    makes: str = ""
    copy: str = ""
    #: For a bag's check, which edition of its contents was found. 0 if the bag was missing.
    edition: int | None = None


def lives(today: int, chance: random.Random) -> Iterator[Step]:
    """Yield the events of one object after another, without end."""
    for number in count(1):
        yield from _life_of_a_file(number, today, chance)
        if number % _FILES_TO_A_BAG == 1:
            yield from _life_of_a_bag(1 + number // _FILES_TO_A_BAG, today, chance)


def _days(chance: random.Random, least: float, most: float) -> int:
    return round(chance.uniform(least, most) * 86_400) * instants.SECOND


def _life_of_a_bag(number: int, today: int, chance: random.Random) -> Iterator[Step]:
    """Yield a bag's events. The first bag goes missing offsite, and the second differs on tape."""
    days = partial(_days, chance)
    name = f"{ARK}{list(OF_BAGS)[number % len(OF_BAGS)]}{number:04}"
    at = today - (days(60, 90) if number < 3 else days(30, _YEARS * 365))
    yield Step(at, "ingestion", name)
    at += days(2, 9)
    while at < today - 10 * instants.DAY:
        for copy in COPIES:
            edition = 2 if (number, copy) == (2, "tape") else 1
            yield Step(at + days(0, 3), "fixity check", name, copy=copy, edition=edition)
        at += days(240, 300)
    if number == 1:
        yield Step(today - days(1, 2), "fixity check", name, "failure", copy="offsite", edition=0)


def _life_of_a_file(number: int, today: int, chance: random.Random) -> Iterator[Step]:
    """Yield a file's events. Its number picks its fate, so that a small demo has every status."""
    days = partial(_days, chance)
    name = f"{ARK}{list(OF_FILES)[number % len(OF_FILES)]}{number:04}"
    fate = number % 50
    at = today - (days(5, 60) if fate in (6, 31) else days(500 if fate < 9 else 30, _YEARS * 365))
    yield Step(at, "ingestion", name)
    yield Step(at + days(0.01, 0.02), "virus check", name)
    yield Step(at + days(0.02, 0.04), "validation", name, "warning" if fate == 9 else "success")
    yield Step(at + days(1, 3), "replication", name)
    if fate in (6, 31):
        return
    end = today - (days(370, 380) if fate in (3, 7, 28) else 10 * instants.DAY)
    checks = [at + days(4, 18)]
    while (following := checks[-1] + days(100, 170)) < end:
        checks.append(following)
    for turn, check in enumerate(checks):  # The two copies are checked in turn.
        step = Step(check, "fixity check", name, copy=COPIES[turn % 2])
        if check == checks[-1]:
            yield step._replace(outcome={2: "failure", 5: "warning"}.get(fate, "success"))
        elif chance.random() < 0.012:
            yield step._replace(outcome="failure")
            yield step._replace(instant=check + days(1, 3), type="recovery")
            yield step._replace(instant=check + days(3, 4))
        else:
            yield step
    if fate in (4, 14):
        yield Step(checks[-1] + days(1, 2), "virus check", name, "failure")
    if fate == 14:
        yield Step(checks[-1] + days(3, 9), RESOLUTION_TYPE, name)
    if fate == 7:
        yield Step(checks[-1] + days(1, 9), "deaccession", name)
    if fate % 10 == 1:
        copy, made = f"{name}-jp2", checks[len(checks) // 2] + days(1, 5)
        yield Step(made, "migration", name, makes=copy)
        for check in (made + days(1, 2), *(c + days(0, 1) for c in checks if c > made)):
            yield Step(check, "fixity check", copy, copy=COPIES[0])
