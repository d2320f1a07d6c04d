"""APP/openapi.json says what the app does. Schemathesis calls the app in this process."""

import json

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, connection
from django.urls import include, path
from hypothesis import HealthCheck, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from premis_event_service import urls
from premis_event_service.search import FILTERS
from premis_event_service.views.api import openapi
from tests.support.documents import UUID, agent_xml, event_xml, post

pytestmark = pytest.mark.django_db

urlpatterns = [path("archive/", include("premis_event_service.urls"))]

#: The service is more lenient than its description, and refuses dates that no schema could.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
OPERATIONS = [
    (path, method) for path, it in openapi.description("")["paths"].items() for method in it
]


@pytest.fixture
def described(client, cases):
    """The description, as the app serves it, of a store that has something on every route."""
    post(client, (cases / "fixity-traps.xml").read_bytes(), "/APP/batch/", 200)
    post(client, (cases / "two-identifiers.xml").read_bytes(), "/APP/batch/", 200)
    post(client, event_xml(agents=[UUID], objects=["map"]))
    post(client, agent_xml(UUID), "/APP/agent/")
    # As Django's own client does, so that the test's transaction outlives a request.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/APP/openapi.json", get_wsgi_application())
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_description_is_valid_openapi(described):
    described.validate()
    assert described.specification.version == "3.1.0"


@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_answers_are_as_described(described, path, method, request):
    operation = described[path][method]
    good = {"path_parameters": {"identifier": UUID}} if "{" in path else {}
    if "proof" in path:
        cookies = request.getfixturevalue("admin_client").cookies
        good["cookies"] = {name: cookie.value for name, cookie in cookies.items()}
    if method in ("post", "put"):
        (event,) = described.raw_schema["components"]["schemas"]["NewEvent"]["examples"]
        good |= {"body": [event] if "batch" in path else event, "media_type": "application/json"}
    assert operation.Case(**good).call_and_validate(checks=CHECKS).status_code in (200, 201)

    examples = 15 if connection.vendor == "sqlite" else 5

    @settings(max_examples=examples, suppress_health_check=list(HealthCheck))
    @given(operation.as_strategy() | operation.as_strategy(GenerationMode.NEGATIVE))
    def holds(case):
        case.call_and_validate(checks=CHECKS)

    holds()


def test_every_json_route_and_every_filter_is_described(client):
    paths = client.get("/APP/openapi.json").json()["paths"]
    routes = [it for it in urls.urlpatterns if "json" in it.pattern.regex.pattern]
    missing = [it.name for it in routes if not any(it.resolve(path[1:]) for path in paths)]
    assert missing == ["app-openapi"]
    for search in ("/event/search.json", "/event/search.jsonl"):
        names = {it["name"] for it in paths[search]["get"]["parameters"]}
        assert names > {it.names[0] for it in FILTERS}


def test_the_described_keys_are_the_real_ones(client):
    schemas = client.get("/APP/openapi.json").json()["components"]["schemas"]
    sent = dict.fromkeys(schemas["NewEvent"]["properties"]) | {"type": "x", "date_time": "2025"}
    assert post(client, json.dumps(sent)).json().keys() == schemas["Event"]["properties"].keys()


def test_the_description_has_the_sites_prefix_and_access(client, settings):
    settings.ROOT_URLCONF, settings.PREMIS_WRITE_ACCESS = __name__, "token"
    description = client.get("/archive/APP/openapi.json").json()
    assert description["servers"] == [{"url": "http://testserver/archive"}]
    assert {} not in description["paths"]["/APP/event/"]["post"]["security"]
    assert {} in description["paths"]["/event/{identifier}.json"]["get"]["security"]
