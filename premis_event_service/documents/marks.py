"""What an export says beyond PREMIS, so that importing it gives back the same records."""

from __future__ import annotations

import json
from typing import Any

from ..errors import Invalid
from ..premis import descriptions
from ..records import MAX_VALUE_LENGTH, EventRecord, Link, Term

#: The identifier of the object that stands for an export, since the schemas want an object.
EXPORT_OBJECT = Link(Term("URI"), "urn:premis-event-service:export")

#: The target of the processing instruction that may stand before an event or an object.
TARGET = "premis-event-service"

_OF_AN_OBJECT = ("within_date", "disputed", "dismissed", "corrected")
_CARRIED = ("sent", "names", *_OF_AN_OBJECT)


def instruction(facts: dict[str, Any]) -> bytes:
    """Return the instruction for some facts, as in ``<?premis-event-service {"names": …}?>``."""
    carried = {name: facts[name] for name in _CARRIED if name in facts}
    if not carried:
        return b""
    text = json.dumps(carried).replace(">", "\\u003e")
    return f"<?{TARGET} {text}?>".encode()


def restored(record: EventRecord, text: str) -> EventRecord:
    """Return the event with the sent identifier and the agents' names in its instruction."""
    try:
        facts = json.loads(text)
        if "sent" in facts:
            kind, value = (_text(part, MAX_VALUE_LENGTH) for part in facts["sent"])
            record = record._replace(sent_identifier=Link(Term(kind), value))
        if "names" in facts:
            named = zip(record.agents, facts["names"], strict=True)
            agents = tuple(link._replace(name=_text(name)) for link, name in named)
            record = record._replace(agents=agents)
    except (ValueError, TypeError, RecursionError):
        raise Invalid(f"The <?{TARGET}?> instruction does not fit the event after it.") from None
    return record


def object_facts(text: str) -> dict[str, Any]:
    """Return the fields of a description that an instruction gives, or none if it is wrong."""
    try:
        record = descriptions.from_facts({**json.loads(text), "identifiers": [["", ""]]})
    except (ValueError, TypeError, RecursionError):
        return {}
    return {name: getattr(record, name) for name in _OF_AN_OBJECT}


def _text(value: object, limit: int | None = None) -> str:
    if not isinstance(value, str) or "\0" in value or len(value) > (limit or len(value)):
        raise ValueError(value)
    value.encode()  # JSON can spell half of a surrogate pair, which no page could show.
    return value
