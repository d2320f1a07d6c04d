"""The routes that take or give JSON, and their answers."""

from __future__ import annotations

from typing import Any

from django.urls import reverse

from ....forms.lists import ListForm
from ....forms.period_report import ReportForm
from ....reports.columns import TEXT, Json, list_of
from ... import lists
from ...reports.list_views import ListViews
from . import parameters
from .parameters import parameter
from .schemas import ref

_JSON, _LINES, _ATOM = "application/json", "application/x-ndjson", "application/atom+xml"
_REFUSALS = {
    400: "The body or a parameter cannot be understood.",
    401: "No token, or a wrong one.",
    403: "Too weak a token, or a write from another site.",
    404: "There is no such record.",
    409: "The identifier is taken, or the record's entry in the ledger is damaged.",
    412: "The request's condition does not hold.",
    413: "The body is too large.",
    415: "The body is compressed.",
    503: "The store is down or busy. Try again.",
}
_ETAG = {"ETag": {"description": "This version, for If-Match and If-None-Match.", "schema": TEXT}}
_LOCATION = {"Location": {"description": "The event's URL.", "required": True, "schema": TEXT}}
_UNCHANGED = {304: {"description": "The version in If-None-Match is the current one."}}


def paths() -> dict[str, dict[str, Json]]:
    """Describe each route's operations, by its path from where the app is included."""
    base = reverse("app").removesuffix("/APP/")
    return {
        _path(name, operations).removeprefix(base): operations
        for name, operations in (_writes() | _reads()).items()
    }


def _path(name: str, operations: dict[str, Json]) -> str:
    if any(it["in"] == "path" for one in operations.values() for it in one["parameters"]):
        return "{identifier}".join(reverse(name, args=["IDENTIFIER"]).rsplit("IDENTIFIER", 1))
    return reverse(name)


def _writes() -> dict[str, dict[str, Json]]:
    condition = parameter("If-Match", "write only if this is the ETag", TEXT, "header")
    one_event = {"required": True, "content": {_JSON: {"schema": ref("NewEvent")}}}
    files = (_LINES, "text/csv", "application/xml", "application/octet-stream")
    many: Json = {_JSON: {"schema": list_of(ref("NewEvent"))}, **{media: {} for media in files}}
    add = _operation(
        "addEvent",
        "Store an event. One that is sent as PREMIS is answered with an Atom entry instead.",
        [],
        {
            201: _json("Event", "It is committed.") | {"headers": _ETAG | _LOCATION},
            **_refusals(400, 403, 409, 413, 415),
        },
    )
    replace = _operation(
        "replaceEvent",
        "Replace the whole of an event.",
        [_identifier("event"), condition],
        {200: _json("Event") | {"headers": _ETAG}, **_refusals(400, 403, 404, 409, 412, 413, 415)},
    )
    remove = _operation(
        "removeEvent",
        "Remove an event. Its versions stay in the ledger.",
        [_identifier("event"), condition],
        {200: _other("The removed event.", _ATOM), **_refusals(400, 403, 404, 409, 412)},
    )
    batch = _operation(
        "importEvents",
        "Store the events of a file in any known format. Sending it again adds nothing.",
        parameters.of_imports(),
        {
            200: _json("ImportReport", "Every event is stored."),
            422: _json("ImportReport", "Some events were refused, and the rest are stored."),
            **_refusals(400, 403, 413, 415),
        },
    )
    return {
        "app-event": {"post": add | {"requestBody": one_event}},
        "app-event-detail": {"put": replace | {"requestBody": one_event}, "delete": remove},
        "app-batch": {"post": batch | {"requestBody": {"required": True, "content": many}}},
    }


def _reads() -> dict[str, dict[str, Json]]:
    of_one, of_lists = _UNCHANGED | _refusals(404, 409, 412), _refusals(400)
    originals = _other("XML, JSON or plain text.", "application/xml", _JSON, "text/plain")
    operations = {
        "event-detail-json": _operation(
            "getEvent",
            "Read an event.",
            [_identifier("event")],
            {200: _json("Event") | {"headers": _ETAG}, **of_one},
        ),
        "event-detail-as-received": _operation(
            "getOriginal",
            "Read what an event was made from.",
            [_identifier("event")],
            {200: originals, **of_one},
        ),
        "event-detail-proof": _operation(
            "getProof",
            "Read a proof that an event is in the ledger. It takes a login, and no token will do.",
            [_identifier("event")],
            {
                200: _json("Proof"),
                302: {"description": "To the login page, for a visitor who has not logged in."},
                403: _other("No login of staff who may view ledger entries.", "text/plain"),
                **_refusals(404, 409),
            },
        )
        | {"security": [{"login": []}]},
        "event-search-json": _operation(
            "searchEvents",
            "Read a page of a search, newest arrival first.",
            parameters.of_events(paged=True),
            {200: _json("EventPage"), **of_lists},
        ),
        "event-search-jsonl": _operation(
            "downloadEvents",
            "Read every match of a search, newest arrival first.",
            parameters.of_events(paged=False),
            {200: _other("One Event on each line.", _LINES), **of_lists},
        ),
        **{f"{views.name}-json": _list_operation(views) for views in lists.LISTS},
        "period-report-json": _operation(
            "getReport",
            "Read the report for a period.",
            parameters.of_form(ReportForm({})),
            {200: _json("Report"), **of_lists},
        ),
        "agent-detail-json": _operation(
            "getAgent",
            "Read an agent.",
            [_identifier("agent")],
            {200: _json("Agent"), **of_one, 404: _other("The site's own 404 page.", "text/html")},
        ),
        "app-ledger": _operation(
            "getCheckpoint",
            "Read the ledger's size, last hash and root.",
            [],
            {200: _json("Checkpoint"), **_UNCHANGED, **_refusals(412)},
        ),
        "app-places": _operation(
            "getPlaces",
            "Read a page of the places where a copy's packages were last seen, by object.",
            parameters.of_places(),
            {200: _json("PlacePage"), **of_lists},
        ),
        "app-metrics": _operation(
            "getMetrics",
            "Read figures for a monitoring system.",
            [],
            {200: _other("Prometheus's text format.", "text/plain")},
        ),
    }
    return {name: {"get": operation} for name, operation in operations.items()}


def _list_operation(views: ListViews) -> Json:
    refusals = _refusals(400, 403) if views.needs_add_permission else _refusals(400)
    takes = parameters.of_form(ListForm(views.listing, {}))
    answers = {200: _json(views.schema_name), **refusals}
    return _operation(views.operation_id, views.summary, takes, answers)


def _operation(name: str, summary: str, takes: list[Json], answers: dict[int, Any]) -> Json:
    answers = answers | _refusals(401, 503)
    responses = {str(status): answers[status] for status in sorted(answers)}
    return {"operationId": name, "summary": summary, "parameters": takes, "responses": responses}


def _identifier(subject: str) -> Json:
    return parameter("identifier", f"the {subject}'s identifier", TEXT | {"minLength": 1}, "path")


def _json(schema: str, meaning: str = "Done.") -> Json:
    return {"description": meaning, "content": {_JSON: {"schema": ref(schema)}}}


def _other(meaning: str, *media_types: str) -> Json:
    return {"description": meaning, "content": {media: {} for media in media_types}}


def _refusals(*statuses: int) -> dict[int, Json]:
    return {status: _other(_REFUSALS[status], "text/plain") for status in statuses}
