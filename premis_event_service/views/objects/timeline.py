"""What an object's history shows of each of its events."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from ...indexes.known_objects import failures_in
from ...ledger import StoredEvent
from ...models.objects import KnownObject
from ...premis.copies import copies_of
from ...presentation import Paths
from ...presentation.wording import DateLabel, OutcomeLabel, Words, role
from ...records import EventRecord, Link, Term
from ...search import events_by_ordinal
from ..events.agent_links import Credit, Credits
from ..events.rows import OBJECTS_IN_A_ROW, OUTCOMES_IN_A_ROW, ObjectLink, add_names, object_link
from .reasons import notice_about

#: Notes are whole until a page has this many characters of them.
TEXT_PER_PAGE = 1_000_000
#: After that, each event has this many.
TEXT_PER_EVENT = 400
#: The most agents, and the most roles, that are named for one event.
NAMES_PER_EVENT = 10

# A paragraph takes memory however short it is, so it counts as at least this many characters.
_SHORTEST_TEXT = 50


@dataclass
class TimelineItem:
    """An event in an object's history."""

    identifier: str
    path: str
    date: DateLabel
    type: str
    stored_type: str
    result: str
    outcomes: list[OutcomeLabel]
    #: The event's details and notes, and whether some of their text is left out.
    texts: list[str]
    is_cut: bool
    #: The roles of this object in the event.
    roles: list[str]
    #: False for an event that is only about something within this package.
    is_own: bool
    #: The first of its other objects, and how many are left out.
    objects: list[ObjectLink]
    more_objects: int
    copies: list[str]
    #: What there is to say of a date that is in doubt.
    notice: str
    more_agents: int
    agents: list[Credit] = field(default_factory=list)


def timeline(identifiers: Collection[str], events: Iterable[StoredEvent]) -> list[TimelineItem]:
    """Describe the events of the object with these identifiers, keeping none."""
    words, paths, room = Words(), Paths(), TEXT_PER_PAGE
    items, agent_links = [], []
    for event in events:
        record = event.record
        whole = _texts(record)
        texts, room = _cut(whole, max(room, TEXT_PER_EVENT))
        outcomes = words.outcomes((outcome.term for outcome in record.outcomes), record.type)
        own = [link for link in record.objects if link.value in identifiers]
        others = [*{it.value: None for it in record.objects if it.value not in (*identifiers, "")}]
        roles = dict.fromkeys(role(term) for link in own for term in link.roles)
        agents = record.agents[:NAMES_PER_EVENT]
        agent_links.append([Link(Term(it.type.value), it.value, name=it.name) for it in agents])
        items.append(
            TimelineItem(
                identifier=event.identifier,
                path=paths.event(event.identifier),
                date=words.date(event),
                type=words.type(record.type),
                stored_type=record.type.value,
                result=outcomes[0]["result"] if outcomes else "unknown",
                outcomes=outcomes[:OUTCOMES_IN_A_ROW],
                texts=texts,
                is_cut=texts != whole,
                roles=list(roles)[:NAMES_PER_EVENT],
                is_own=bool(own),
                objects=[object_link(name, paths) for name in others[:OBJECTS_IN_A_ROW]],
                more_objects=len(others[OBJECTS_IN_A_ROW:]),
                copies=copies_of(record)[:NAMES_PER_EVENT],
                notice=notice_about(event),
                more_agents=len(record.agents) - len(agents),
            )
        )
    add_names([link for item in items for link in item.objects])
    credits = Credits((link for links in agent_links for link in links), paths)
    for item, links in zip(items, agent_links, strict=True):
        item.agents = [credits.of(link) for link in links]
    return items


def package_checks(known: KnownObject, identifiers: Collection[str]) -> list[TimelineItem]:
    """Describe the checks of an object's packages by which it is failed, the latest first."""
    checks = sorted({check for _, check in failures_in(known.package_failures)}, reverse=True)
    items = (
        timeline(identifiers, events_by_ordinal([it.ordinal for it in checks])) if checks else []
    )
    notice = "This check of its package found it damaged or missing."
    return [replace(item, notice=notice) for item in items if not item.is_own]


def _texts(record: EventRecord) -> list[str]:
    notes = [note for outcome in record.outcomes for note in outcome.notes]
    return [detail.text for detail in (*record.details, *notes) if detail.text]


def _cut(texts: list[str], room: int) -> tuple[list[str], int]:
    """Return as much of the texts as fits in ``room`` characters, and the room that is left."""
    kept = []
    for text in texts:
        if room <= 0:
            break
        kept.append(text if len(text) <= room else f"{text[:room]}…")
        room -= max(len(text), _SHORTEST_TEXT)
    return kept, room
