"""The shapes of the JSON that the API takes and gives, in JSON Schema."""

from __future__ import annotations

from typing import Any

from .... import vocabulary
from ....records import MAX_VALUE_LENGTH
from ....reports import failures, period_checks
from ....reports.columns import (
    COUNT,
    TEXT,
    TEXT_OR_NULL,
    Json,
    list_of,
    schemas_of,
    served,
    with_meaning,
)
from ....reports.holdings import Holdings
from ....reports.listing import Listing
from ... import lists

_VALUE: Json = {"type": "string", "maxLength": MAX_VALUE_LENGTH}
_HASH: Json = {"type": "string", "pattern": "^[0-9a-f]{64}$"}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def of_lists() -> dict[str, Json]:
    """Describe a page of each list."""
    return {views.schema_name: _page_of(views.listing) for views in lists.LISTS}


def _page_of(listing: type[Listing[Any]]) -> Json:
    keys = {"next": TEXT_OR_NULL, listing.key: list_of(served(schemas_of(listing.columns)))}
    return served(schemas_of(listing.summary) | keys)


def _sent(properties: Json, *required: str) -> Json:
    """Describe an object in a request, where an unknown key is refused."""
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _or_null(properties: Json) -> Json:
    return {name: {**it, "type": [it["type"], "null"]} for name, it in properties.items()}


_LINK = served({"type": TEXT, "value": TEXT, "roles": list_of(TEXT)})
_EVENT = served(
    {
        "identifier": TEXT,
        "identifier_type": TEXT,
        "sent_identifier": with_meaning(
            TEXT_OR_NULL, "The sender's identifier, if it was replaced."
        ),
        "type": TEXT,
        "kind": with_meaning(
            {"enum": [*vocabulary.KINDS, None]}, "A Library of Congress event type."
        ),
        "date_time": with_meaning(TEXT, "As PREMIS 3 serves it."),
        "added": {"type": "string", "format": "date-time"},
        "details": list_of(TEXT),
        "result": {"type": "string", "enum": list(vocabulary.RESULTS)},
        "outcomes": list_of(served({"outcome": TEXT, "notes": list_of(TEXT)})),
        "agents": list_of(_LINK),
        "objects": list_of(_LINK),
        "copy": TEXT_OR_NULL,
        "resolves": with_meaning(list_of(TEXT), "The failed events that it closes."),
    }
)

_NEW_LINK = _sent(_or_null({"type": _VALUE, "value": _VALUE, "roles": list_of(_VALUE)}))
_NEW_OUTCOME = _sent(_or_null({"outcome": _VALUE, "notes": list_of(TEXT)}))
_NEW_EVENT = _sent(
    {
        "type": _VALUE | {"minLength": 1},
        "date_time": with_meaning(
            TEXT | {"examples": ["2026-03-02T09:14:55Z", "2026-03", "OPEN"]},
            "ISO 8601, whole or partial, an interval, or OPEN.",
        ),
        **_or_null(
            {
                "identifier": with_meaning(
                    _VALUE, "A UUID is kept. Anything else is replaced by one."
                ),
                "identifier_type": _VALUE,
                "sent_identifier": _VALUE,
                "details": list_of(TEXT),
                "outcomes": list_of(_NEW_OUTCOME),
                "agents": list_of(_NEW_LINK),
                "objects": list_of(_NEW_LINK),
                "copy": with_meaning(_VALUE, "The stored copy that the event is about."),
                "resolves": with_meaning(list_of(_VALUE), "The failed events that it closes."),
                "outcome": with_meaning(_VALUE, "Short for one of `outcomes`."),
                "note": with_meaning(TEXT, "Short for a note on the outcome."),
                "detail": with_meaning(TEXT, "Short for one of `details`."),
                "agent": with_meaning(_VALUE, "Short for one of `agents`."),
                "object": with_meaning(_VALUE, "Short for one of `objects`."),
                "kind": with_meaning(TEXT, "Ignored."),
                "result": with_meaning(
                    TEXT, "The outcome of an event with none, unless it has `added`."
                ),
                "added": with_meaning(TEXT, "Marks an event as one that a service has served."),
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
    "entry": list_of(served(dict.fromkeys(_FEED_ENTRY, TEXT))),
    "link": list_of(served({"rel": TEXT, "href": TEXT})),
    "opensearch:Query": {"type": "object", "additionalProperties": TEXT},
    "opensearch:itemsPerPage": COUNT,
    "opensearch:startIndex": TEXT,
    "opensearch:totalResults": COUNT,
}
_ENTRY = {
    **dict.fromkeys(("number", "format", "recorded"), COUNT),
    **dict.fromkeys(("subject", "action", "identifier", "author"), TEXT),
    "salt": with_meaning(TEXT, "In hexadecimal."),
    "payload": with_meaning(TEXT, "Its uncompressed bytes, in base64."),
    "previous": _HASH,
}
_IMPORT_COUNTS = ("created", "existing", "unlinked", "agents_created", "objects_described")
_REFUSAL = {"line": {"type": ["integer", "null"]}, "reason": TEXT}


def _figures(figure: Json) -> Json:
    """Describe the report's figures, or their links, which have the same keys."""
    by_result = dict.fromkeys(("total", *vocabulary.RESULTS), figure)
    kinds = {"type": "object", "additionalProperties": served(by_result)}
    return {
        "events": served(by_result),
        "kinds": with_meaning(
            kinds, "The events of each kind that has any, by its code or `none`."
        ),
        "undated": with_meaning(
            served(dict.fromkeys(("total", "failure"), figure)) | {"type": ["object", "null"]},
            "The events that a period leaves out for want of a date. Null with no period.",
        ),
        "objects": served(dict.fromkeys(period_checks.GROUPS, figure)),
        "failure_counts": served(dict.fromkeys(("total", *failures.STATES), figure)),
    }


_REPORT = {
    "made": {"type": "string", "format": "date-time"},
    "start": with_meaning(TEXT_OR_NULL, "The period's first instant."),
    "end": with_meaning(TEXT_OR_NULL, "The period's last instant."),
    **dict.fromkeys(("within", "name"), TEXT_OR_NULL),
    "out_of_date": with_meaning({"type": "boolean"}, "Whether new spellings wait for `reindex`."),
    "checkpoint": ref("Checkpoint"),
    **_figures(COUNT),
    "share": with_meaning({"type": ["number", "null"]}, "Objects that passed, over those held."),
    "holdings": schemas_of(Holdings.summary)["total"],
    "copies": list_of(served(schemas_of(Holdings.columns) | {"passed": COUNT})),
    "links": with_meaning(served(_figures(TEXT)), "The list behind each figure."),
    "next": with_meaning(TEXT_OR_NULL, "The rest of the failures, as a FailurePage."),
    "failures": list_of(served(schemas_of(failures.FailureSearch.columns))),
}

_COUNT_OR_NULL: Json = {"type": ["integer", "null"]}
_FLAG: Json = {"type": "boolean"}
_PLACE = {
    **dict.fromkeys(("object", "copy", "place", "state", "host", "kind", "identifier"), TEXT),
    **dict.fromkeys(("stamp", "moved_from", "real_path"), TEXT),
    **dict.fromkeys(("last_check", "last_seen"), TEXT | {"format": "date-time"}),
    **dict.fromkeys(("files", "bytes"), _COUNT_OR_NULL),
    "contents": with_meaning(list_of(list_of(TEXT)), "Pairs of an algorithm and a digest."),
    "manifests": with_meaning(list_of(list_of(TEXT)), "Pairs of a name and its SHA-256."),
    "unavailable": with_meaning(list_of(TEXT), "The folders around it that could not be reached."),
    **dict.fromkeys(("has_passed", "from_details", "stale_oxum"), _FLAG),
    **dict.fromkeys(("retired", "superseded", "copy_passed", "relisted"), _FLAG),
}

SCHEMAS: dict[str, Json] = {
    "Event": _EVENT,
    "NewEvent": _NEW_EVENT,
    "EventPage": served({"feed": served(_FEED)}),
    "Agent": served(dict.fromkeys(("id", "name", "type", "note"), TEXT)),
    "ImportReport": served(
        {
            **dict.fromkeys(_IMPORT_COUNTS, COUNT),
            "identifiers": list_of(TEXT),
            "refused": list_of(served(_REFUSAL)),
        },
        {
            **dict.fromkeys(("relinked", "undated", "future", "restored", "retired"), COUNT),
            **dict.fromkeys(("deleted", "purged", "repeat"), with_meaning(COUNT, "Of `existing`.")),
            "import": with_meaning({"type": ["integer", "null"]}, "Its number, given a label."),
        },
    ),
    "PlacePage": served({"places": list_of(served(_PLACE)), "next": TEXT_OR_NULL}),
    "Report": served(_REPORT),
    "Checkpoint": served({"size": COUNT, "hash": _HASH, "root": _HASH}),
    "Proof": served(
        {"entry": served(_ENTRY), "path": list_of(_HASH), "checkpoint": ref("Checkpoint")}
    ),
}
