"""Events as JSON, in the shape of ``event/<id>.json``: one, an array, or one on each line."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing
from typing import Any

from ..documents import Options, limits
from ..documents.links import bare_link
from ..documents.options import FIELDS
from ..errors import Invalid, quoted
from ..premis.resolutions import with_resolves
from ..records import NO_TERM, Detail, EventRecord, Link, Outcome, Term
from .fields import checked, event_of
from .json_stream import JsonStream, decoded
from .protocol import Format, Item, Items, Syntax
from .text import Input

#: The list that each short form stands for.
_LISTS = {"detail": "details", "outcome": "outcomes", "agent": "agents", "object": "objects"}
_TEXTS = (*FIELDS, "identifier_type", "sent_identifier", "kind", "result", "added")
KEYS = (*_TEXTS, *_LISTS.values(), "resolves")

_SIGN_OF_EVENTS = re.compile(r'"(?:type|date_time|outcomes?|objects?)"\s*:|\A\s*\[\s*\]')
# It has the key "type" too.
_JHOVE = re.compile(r'\s*\{\s*"jhove"')
# No line of an indented object both starts and ends an object.
_OBJECT_ON_A_LINE = re.compile(r"\A\s*(?:\{.*\n\s*?)?^\{.*\} *$", re.MULTILINE)


def parse(body: bytes) -> object:
    """Return the JSON value in some bytes, in any usual encoding. Raises ``Invalid``."""
    with closing(Input([body])) as file:
        return decoded("".join(file.pieces()))


def read_event(data: object, defaults: Mapping[str, str] | None = None) -> EventRecord:
    """Read one event. ``defaults`` fill its empty fields. Raises ``Invalid``, naming the key."""
    event = _object("An event", data, KEYS)
    texts = {key: _text(key, event.get(key)) for key in _TEXTS}
    outcomes = [_outcome(*it) for it in _list("outcomes", event.get("outcomes"))]
    lists: dict[str, Any] = {
        "details": [_text(*it) for it in _list("details", event.get("details"))],
        "outcomes": [outcome for outcome in outcomes if outcome != Outcome()],
        "agents": _links("agents", event.get("agents")),
        "objects": _links("objects", event.get("objects")),
    }
    fields = {name: texts[name] for name in FIELDS if texts[name]}
    has_outcome = "outcome" in fields or any(it.term.value for it in outcomes)
    if not (texts["added"] or has_outcome) and texts["result"] not in ("", "unknown"):
        fields["outcome"] = texts["result"]  # Or a failure would be stored as no result.
    for name, value in (defaults or {}).items():
        if not lists.get(_LISTS.get(name, "")):
            fields.setdefault(name, value)
    for name in ("date_time",) if texts["added"] else ("type", "date_time"):
        if name not in fields:
            raise Invalid(f"{name}: It is missing or empty, and every event needs one.")
    resolves = [_text(*it, limited=True) for it in _list("resolves", event.get("resolves"))]
    record = with_resolves(event_of(fields, **lists), resolves)
    return with_identifiers(record, texts["identifier_type"], texts["sent_identifier"])


def with_identifiers(record: EventRecord, identifier_type: str, sent: str) -> EventRecord:
    """Give an event the ``identifier_type`` and ``sent_identifier`` that an export has for it."""
    if identifier_type and record.identifier.value:
        kind = Term(checked("identifier_type", identifier_type))
        record = record._replace(identifier=record.identifier._replace(type=kind))
    if sent and record.identifier.value:
        record = record._replace(sent_identifier=bare_link(checked("sent_identifier", sent)))
    return record


def recognises(file: Input, options: Options) -> bool:
    return bool(_SIGN_OF_EVENTS.search(file.head)) and not _JHOVE.match(file.head)


def read(file: Input, options: Options) -> Items:
    defaults = dict(options.defaults)
    for data, text, line in _lines(file) if _OBJECT_ON_A_LINE.match(file.head) else _values(file):
        try:
            if isinstance(data, Invalid):
                raise data
            record = read_event(data, defaults)
        except Invalid as refusal:
            yield Invalid(refusal.reason, line=line)
        else:
            yield Item(record, text.encode(), line, is_exported=bool(data.get("added")))


def _lines(file: Input) -> Iterator[tuple[Any, str, int]]:
    """Yield each line's value, or its refusal: a broken line spoils no other."""
    for number, line in enumerate(file.lines(), 1):
        if text := line.strip():
            try:
                yield decoded(text), text, number
            except Invalid as refusal:
                yield refusal, text, number


def _values(file: Input) -> Iterator[tuple[Any, str, int]]:
    stream = JsonStream(file)
    while sign := stream.peek():
        yield from stream.array() if sign == "[" else [stream.value()]


def _object(name: str, data: object, keys: Collection[str]) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise Invalid(f"{name} must be a JSON object.")
    for key in data:
        if key not in keys:
            close = difflib.get_close_matches(str(key)[:80].lower(), keys, 1, 0.5)
            hint = f"Did you mean {close[0]!r}? " if close else ""
            raise Invalid(
                f"{name} has the unknown key {quoted(str(key))}. {hint}"
                f"The keys are {', '.join(keys)}."
            )
    return data


def _text(key: str, value: object, *, limited: bool = False) -> str:
    if value is not None and not isinstance(value, str):
        raise Invalid(f"{key}: It must be text, in quotation marks.")
    return checked(key, value, limited=limited) if value else ""


def _list(key: str, value: object) -> list[tuple[str, object]]:
    """Return each member of a list, after the name by which a refusal calls it."""
    if value is not None and not isinstance(value, list):
        raise Invalid(f"{key}: It must be a list.")
    if len(value or ()) > limits.MAX_PARTS:
        raise Invalid(f"{key}: This event is past the limit of {limits.PARTS}.")
    return [(f"{key}[{index}]", member) for index, member in enumerate(value or ())]


def _outcome(name: str, data: object) -> Outcome:
    if isinstance(data, str):
        data = {"outcome": data}
    parts = _object(name, data, ("outcome", "notes"))
    notes = (_text(*it) for it in _list(f"{name}.notes", parts.get("notes")))
    term = Term(_text(f"{name}.outcome", parts.get("outcome"), limited=True))
    return Outcome(term, tuple(Detail(note) for note in notes if note))


def _links(key: str, value: object) -> list[Link]:
    links = (_link(*it) for it in _list(key, value))
    return [link for link in links if link != Link()]


def _link(name: str, data: object) -> Link:
    if isinstance(data, str):
        data = {"value": data}
    parts = _object(name, data, ("type", "value", "roles"))
    kind, value = (_text(f"{name}.{it}", parts.get(it), limited=True) for it in ("type", "value"))
    terms = (Term(_text(*it, limited=True)) for it in _list(f"{name}.roles", parts.get("roles")))
    roles = tuple(role for role in terms if role != NO_TERM)
    if value and parts.get("type") is None:
        return bare_link(value)._replace(roles=roles)
    return Link(Term(kind), value, roles)


FORMAT = Format(
    name="json",
    label="events in JSON or JSON Lines",
    syntaxes=(Syntax.JSON,),
    recognises=recognises,
    read=read,
    aliases=("jsonl",),
    is_asked_last=True,
    tries_any_file=True,
)
