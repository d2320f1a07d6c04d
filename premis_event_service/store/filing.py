"""What the derived tables file an event under."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from .. import identifiers, vocabulary
from ..ledger import StoredEvent
from ..models import ObjectEvent
from ..records import EventRecord
from ..spellings import Spelling

_ROLE_BITS = {
    "source": ObjectEvent.SOURCE,
    "sou": ObjectEvent.SOURCE,
    "input": ObjectEvent.SOURCE,
    "outcome": ObjectEvent.OUTCOME,
    "out": ObjectEvent.OUTCOME,
    "output": ObjectEvent.OUTCOME,
}


class Keys(NamedTuple):
    """The part that is known before an event is stored."""

    spelling: Spelling
    #: The identifiers of its agents, each once.
    agents: list[str]
    #: The identifiers of its objects, each with its ``ObjectEvent.roles``.
    objects: dict[str, int]
    initial: int
    sent: int | None


class Filed(NamedTuple):
    """A version of an event, as the derived tables see it."""

    ordinal: int
    entry: int
    instant: int
    added: int
    keys: Keys

    @classmethod
    def of(cls, event: StoredEvent) -> Filed:
        keys = keys_of(event.record, event.identifier, event.dated)
        return cls(event.ordinal, event.number, event.instant, event.added, keys)


def keys_of(record: EventRecord, identifier: str, dated: bool) -> Keys:
    sent = record.sent_identifier
    return Keys(
        Spelling.of(record, dated),
        agents_of(record),
        objects_of(record),
        identifiers.initial(identifier),
        identifiers.key(identifiers.canonical(sent.value)) if sent else None,
    )


def agents_of(record: EventRecord) -> list[str]:
    return [*{link.value: None for link in record.agents if link.value}]


def objects_of(record: EventRecord) -> dict[str, int]:
    roles: dict[str, int] = {}
    for link in record.objects:
        if link.value:
            bits = roles.get(link.value, 0)
            for role in link.roles:
                for spelling in (role.value, role.value_uri):
                    bits |= _ROLE_BITS.get(vocabulary.label(spelling).lower(), 0)
            roles[link.value] = bits
    return roles


def may_name_an_agent_twice(names: Collection[str]) -> bool:
    """An agent's identifier and the URLs of its page all end in the same segment."""
    return len(names) > 1 and len(set(map(last_segment, names))) < len(names)


@lru_cache(maxsize=1024)
def last_segment(name: str) -> str:
    while (plain := unquote(name)) != name:
        name = plain
    return name.rstrip("/").rpartition("/")[2]


def tail_key(identifier: str) -> int | None:
    _, slash, tail = identifier.rpartition("/")
    return identifiers.key(tail) if slash and tail else None
