"""An event from plain fields, as JSON's short forms, a row and a tool's report all give them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

from ..dates import read_event_date
from ..documents import limits
from ..documents.links import bare_link
from ..documents.options import with_copy
from ..errors import Invalid, quoted
from ..records import (
    MAX_VALUE_LENGTH,
    NO_TERM,
    NOT_IN_XML,
    Detail,
    EventRecord,
    Link,
    Outcome,
    Term,
)

_LIMITED = ("identifier", "type", "outcome", "object", "agent", "copy")
# Events wait in a spool until their file has been read. Shared parts are far quicker to pickle.
_term = lru_cache(maxsize=1024)(Term)
_link = lru_cache(maxsize=1024)(bare_link)


def checked(name: str, text: str, *, limited: bool = True) -> str:
    """Return a text without padding, or refuse one that PREMIS or the store cannot hold."""
    text = text.strip()
    if not text.isprintable() and NOT_IN_XML.search(text):
        raise Invalid(f"{name}: {quoted(text)} has a character that XML cannot hold.")
    if limited and len(text) > MAX_VALUE_LENGTH:
        raise Invalid(f"{name}: It has {len(text):,} characters. The limit is {MAX_VALUE_LENGTH}.")
    return text


def event_of(
    fields: Mapping[str, str],
    *,
    details: Sequence[str] = (),
    notes: Sequence[str] = (),
    outcomes: Sequence[Outcome] = (),
    agents: Sequence[Link] = (),
    objects: Sequence[Link] = (),
) -> EventRecord:
    """Make an event from some of ``options.FIELDS``, and the lists that follow their values."""
    get = {name: checked(name, it, limited=name in _LIMITED) for name, it in fields.items()}.get
    term, said = _term(get("outcome", "")), _details("note", get("note"), notes)
    if term != NO_TERM or (said and not outcomes):
        outcomes = (Outcome(term, said), *outcomes)
    elif said:
        outcomes = (Outcome(outcomes[0].term, outcomes[0].notes + said), *outcomes[1:])
    identifier, agent, subject = get("identifier"), get("agent"), get("object")
    record = EventRecord(
        bare_link(identifier) if identifier else Link(),
        _term(get("type", "")),
        _date(get("date_time", "")),
        _details("detail", get("detail"), details),
        tuple(outcomes),
        (_link(agent), *agents) if agent else tuple(agents),
        (_link(subject), *objects) if subject else tuple(objects),
    )
    limits.check_parts(record)
    return with_copy(record, get("copy", ""))


def _details(name: str, first: str | None, more: Sequence[str]) -> tuple[Detail, ...]:
    texts = [first, *(checked(name, text, limited=False) for text in more)]
    return tuple([Detail(text) for text in texts if text])


def _date(text: str) -> str:
    try:
        return read_event_date(text).text
    except Invalid as refusal:
        raise Invalid("date_time: " + refusal.reason.removeprefix("eventDateTime ")) from None
