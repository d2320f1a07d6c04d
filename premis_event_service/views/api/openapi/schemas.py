"""The shapes of the JSON that the API takes and gives, in JSON Schema."""

from __future__ import annotations

from typing import Any

from .... import vocabulary
from ....records import MAX_VALUE_LENGTH
from ....reports import failures, fixity
from ....search import period_checks

Json = dict[str, Any]

TEXT: Json = {"type": "string"}
_VALUE: Json = {"type": "string", "maxLength": MAX_VALUE_LENGTH}
_COUNT: Json = {"type": "integer", "minimum": 0}
_STATUS: Json = {"type": "string", "enum": list(fixity.STATUSES)}
_HASH: Json = {"type": "string", "pattern": "^[0-9a-f]{64}$"}
_TEXT_OR_NULL: Json = {"type": ["string", "null"]}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def list_of(items: Json) -> Json:
    return {"type": "array", "items": items}


def _served(always: Json, sometimes: Json | None = None) -> Json:
    """Describe an object in an answer. A later release may add keys to it."""
    return {"type": "object", "properties": always | (sometimes or {}), "required": list(always)}


def _sent(properties: Json, *required: str) -> Json:
    """Describe an object in a request, where an unknown key is refused."""
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _meaning(schema: Json, meaning: str) -> Json:
    return {**schema, "description": meaning}


def _or_null(properties: Json) -> Json:
    return {name: {**it, "type": [it["type"], "null"]} for name, it in properties.items()}


_LINK = _served({"type": TEXT, "value": TEXT, "roles": list_of(TEXT)})
_EVENT = _served(
    {
        "identifier": TEXT,
        "identifier_type": TEXT,
        "sent_identifier": _meaning(_TEXT_OR_NULL, "The sender's identifier, if it was replaced."),
        "type": TEXT,
        "kind": _meaning({"enum": [*vocabulary.KINDS, None]}, "A Library of Congress event type."),
        "date_time": _meaning(TEXT, "As PREMIS 3 serves it."),
        "added": {"type": "string", "format": "date-time"},
        "details": list_of(TEXT),
        "result": {"type": "string", "enum": list(vocabulary.RESULTS)},
        "outcomes": list_of(_served({"outcome": TEXT, "notes": list_of(TEXT)})),
        "agents": list_of(_LINK),
        "objects": list_of(_LINK),
        "copy": _TEXT_OR_NULL,
        "resolves": _meaning(list_of(TEXT), "The failed events that it closes."),
    }
)

_NEW_LINK = _sent(_or_null({"type": _VALUE, "value": _VALUE, "roles": list_of(_VALUE)}))
_NEW_OUTCOME = _sent(_or_null({"outcome": _VALUE, "notes": list_of(TEXT)}))
_NEW_EVENT = _sent(
    {
        "type": _VALUE | {"minLength": 1},
        "date_time": _meaning(
            TEXT | {"examples": ["2026-03-02T09:14:55Z", "2026-03", "OPEN"]},
            "ISO 8601, whole or partial, an interval, or OPEN.",
        ),
        **_or_null(
            {
                "identifier": _meaning(_VALUE, "A UUID is kept. Anything else is replaced by one."),
                "identifier_type": _VALUE,
                "sent_identifier": _VALUE,
                "details": list_of(TEXT),
                "outcomes": list_of(_NEW_OUTCOME),
                "agents": list_of(_NEW_LINK),
                "objects": list_of(_NEW_LINK),
                "copy": _meaning(_VALUE, "The stored copy that the event is about."),
                "resolves": _meaning(list_of(_VALUE), "The failed events that it closes."),
                "outcome": _meaning(_VALUE, "Short for one of `outcomes`."),
                "note": _meaning(TEXT, "Short for a note on the outcome."),
                "detail": _meaning(TEXT, "Short for one of `details`."),
                "agent": _meaning(_VALUE, "Short for one of `agents`."),
                "object": _meaning(_VALUE, "Short for one of `objects`."),
                "kind": _meaning(TEXT, "Ignored."),
                "result": _meaning(
                    TEXT, "The outcome of an event with none, unless it has `added`."
                ),
                "added": _meaning(TEXT, "Marks an event as one that a service has served."),
            }
        ),
    },
    "type",
    "date_time",
) | {
    "examples": [
        {
            "type": "virus check",
            "date_time": "2026-03-02T09:14:55Z",
            "outcome": "success",
            "object": "ark:/99999/map17",
        }
    ]
}

_FEED_ENTRY = ("identifier", "event_type", "outcome", "date", "linked_objects")
_FEED = {
    "title": TEXT,
    "entry": list_of(_served(dict.fromkeys(_FEED_ENTRY, TEXT))),
    "link": list_of(_served({"rel": TEXT, "href": TEXT})),
    "opensearch:Query": {"type": "object", "additionalProperties": TEXT},
    "opensearch:itemsPerPage": _COUNT,
    "opensearch:startIndex": TEXT,
    "opensearch:totalResults": _COUNT,
}
_OBJECT = {
    "id": TEXT,
    **dict.fromkeys(("identifiers", "sources", "derivatives"), list_of(TEXT)),
    **dict.fromkeys(("name", "within", "format", "puid"), _TEXT_OR_NULL),
    "size": {"type": ["integer", "null"]},
    "digests": {"type": "object", "additionalProperties": TEXT},
    "events": _COUNT,
    "status": _STATUS,
}
_COPY = {"copy": _TEXT_OR_NULL, "status": _STATUS, "last_check": _TEXT_OR_NULL}
_FIXITY_ROW = {
    "object": TEXT,
    "status": _STATUS,
    **dict.fromkeys(("last_check", "outcome", "event", "name"), _TEXT_OR_NULL),
    "copies": list_of(_served(_COPY)),
}
_FAILURE = {
    **dict.fromkeys(("event", "date_time", "type", "outcome"), TEXT),
    **dict.fromkeys(("kind", "copy", "reason"), _TEXT_OR_NULL),
    "objects": list_of(TEXT),
    "names": _meaning(list_of(_TEXT_OR_NULL), "The name of each of `objects`."),
    "state": {"type": "string", "enum": list(failures.STATES)},
    **dict.fromkeys(("closed_by", "closed_at", "closed_how"), _TEXT_OR_NULL),
}
_ENTRY = {
    **dict.fromkeys(("number", "format", "recorded"), _COUNT),
    **dict.fromkeys(("subject", "action", "identifier", "author"), TEXT),
    "salt": _meaning(TEXT, "In hexadecimal."),
    "payload": _meaning(TEXT, "Its uncompressed bytes, in base64."),
    "previous": _HASH,
}
_IMPORT_COUNTS = ("created", "existing", "unlinked", "agents_created", "objects_described")
_REFUSAL = {"line": {"type": ["integer", "null"]}, "reason": TEXT}


def _figures(figure: Json) -> Json:
    """Describe the report's figures, or their links, which have the same keys."""
    by_result = dict.fromkeys(("total", *vocabulary.RESULTS), figure)
    kinds = {"type": "object", "additionalProperties": _served(by_result)}
    return {
        "events": _served(by_result),
        "kinds": _meaning(kinds, "The events of each kind that has any, by its code or `none`."),
        "undated": _meaning(
            _served(dict.fromkeys(("total", "failure"), figure)) | {"type": ["object", "null"]},
            "The events that a period leaves out for want of a date. Null with no period.",
        ),
        "objects": _served(dict.fromkeys(period_checks.GROUPS, figure)),
        "failure_counts": _served(dict.fromkeys(("total", *failures.STATES), figure)),
    }


_REPORT = {
    "made": {"type": "string", "format": "date-time"},
    "start": _meaning(_TEXT_OR_NULL, "The period's first instant."),
    "end": _meaning(_TEXT_OR_NULL, "The period's last instant."),
    **dict.fromkeys(("within", "name"), _TEXT_OR_NULL),
    "out_of_date": _meaning({"type": "boolean"}, "Whether new spellings wait for `reindex`."),
    "checkpoint": ref("Checkpoint"),
    **_figures(_COUNT),
    "share": _meaning({"type": ["number", "null"]}, "Objects that passed, over those held."),
    "links": _meaning(_served(_figures(TEXT)), "The list behind each figure."),
    "next": _meaning(_TEXT_OR_NULL, "The rest of the failures, as a FailurePage."),
    "failures": list_of(_served(_FAILURE)),
}

SCHEMAS: dict[str, Json] = {
    "Event": _EVENT,
    "NewEvent": _NEW_EVENT,
    "EventPage": _served({"feed": _served(_FEED)}),
    "Agent": _served(dict.fromkeys(("id", "name", "type", "note"), TEXT)),
    "ObjectPage": _served(
        {"total": _COUNT, "next": _TEXT_OR_NULL, "objects": list_of(_served(_OBJECT))}
    ),
    "FixityReport": _served(
        {
            "max_age_days": _COUNT,
            "counts": _served(dict.fromkeys(fixity.STATUSES, _COUNT)),
            "objects": list_of(_served(_FIXITY_ROW)),
            "next": _TEXT_OR_NULL,
        }
    ),
    "ImportReport": _served(
        {
            **dict.fromkeys(_IMPORT_COUNTS, _COUNT),
            "identifiers": list_of(TEXT),
            "refused": list_of(_served(_REFUSAL)),
        },
        dict.fromkeys(("relinked", "undated"), _COUNT),
    ),
    "FailurePage": _served(
        {"total": _COUNT, "next": _TEXT_OR_NULL, "failures": list_of(_served(_FAILURE))}
    ),
    "Report": _served(_REPORT),
    "Checkpoint": _served({"size": _COUNT, "hash": _HASH, "root": _HASH}),
    "Proof": _served(
        {"entry": _served(_ENTRY), "path": list_of(_HASH), "checkpoint": ref("Checkpoint")}
    ),
}
