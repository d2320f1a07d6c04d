"""The client and the ``log`` command, against a real server."""

import subprocess
import sys
from datetime import date

import pytest

from premis_event_service.client import Client, ServiceError
from premis_event_service.client.command import main
from premis_event_service.client.transport import Transport
from premis_event_service.premis.resolutions import resolved_by
from premis_event_service.records import Link, Term
from tests.support.bulk import event, objects_of
from tests.support.documents import UUID
from tests.support.scripted import scripted
from tests.support.stores import clean_environment


@pytest.fixture(scope="module")
def server(module_serve):
    server = module_serve(env={"PREMIS_WRITE_ACCESS": "token", "PREMIS_ASSIGN_IDENTIFIERS": "1"})
    server.token = server.store.run("token", "create", "script").stdout.strip()
    return server


@pytest.fixture
def service(server):
    return Client(server.url, server.token)


def test_a_logged_event_is_found_again(service):
    source = Link(Term("path"), "a & b.tif", (Term("source"),))
    name = service.log(
        "migration",
        outcome="success",
        object=[source, "ark:/1/logged"],
        agent="convert",
        note="<done>\x1b",
        date_time=date(2020, 5, 13),
    )
    (record,) = service.search(object="ark:/1/logged", start_date=date(2020, 1, 1))
    assert (record.identifier.value, record.date_time) == (name, "2020-05-13")
    assert record.objects == (source, Link(Term("ARK"), "ark:/1/logged"))
    assert record.outcomes[0].notes[0].text == "<done>\ufffd"


def test_a_batch_is_stored_once_and_searched_across_pages(service, tmp_path):
    events = [service.event("paging", object=f"p{number}") for number in range(5)]
    assert [service.batch(events)["created"] for _ in range(2)] == [5, 0]
    (tmp_path / "a.xml").write_text(event("1", type="paging"))
    assert service.batch(tmp_path / "a.xml", object="p5")["created"] == 1
    found = service.search(type="paging", orderby="ordinal", count=2)
    assert [objects_of(record) for record in found] == [[f"p{number}"] for number in range(6)]
    assert service.batch([])["created"] == 0


def test_a_lost_answer_does_not_log_twice(server, service):
    def lose_the_first(request):
        answer = server.post(request.path, request.body, headers=dict(request.headers))
        return (answer.status_code, answer.content, {}) if len(proxy.paths) > 1 else None

    with scripted(lose_the_first) as proxy:
        name = Client(proxy.url, server.token).log("lost", object="a")
    assert len(proxy.paths) == 2
    assert [record.identifier.value for record in service.search(type="lost")] == [name]


def test_a_refusal_has_the_services_status_and_reason(server, service):
    with pytest.raises(ServiceError) as refusal:
        Client(server.url).log("x")
    assert refusal.value.status == 401
    with pytest.raises(ServiceError, match="The limit is 255"):
        service.log("x" * 256)
    with pytest.raises(ServiceError, match="400: start_date: "):
        list(service.search(start_date="soon"))
    with pytest.raises(TypeError, match="outcom"):
        service.search(outcom="failure")


def test_log_prints_the_identifier_and_needs_no_store(server, service, make_store):
    store = make_store(migrated=False)
    arguments = ["--url", server.url, "--type", "shell", "--outcome", "OK", "--object", "a"]
    arguments += ["--resolves", UUID]
    done = store.run("log", *arguments, "--object", "b", env={"PREMIS_TOKEN": server.token})
    (record,) = service.search(type="shell", result="success")
    assert (done.stdout, objects_of(record)) == (f"{record.identifier.value}\n", ["a", "b"])
    assert (resolved_by(record), list(store.folder.iterdir())) == ([UUID], [])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--date", "03/04/2020"], "ambiguous"),
        (["--identifier", "7"], "not a UUID"),
        (["--object", ""], "is empty"),
        (["--resolves", ""], "is empty"),
        (["--token", "a\nb"], "no token has"),
        (["--url", "events.example"], "not an http:// or https:// URL"),
        (["--identifier", UUID], "No answer from"),
    ],
)
def test_log_says_why_it_failed(arguments, cause, capsys):
    with scripted(lambda request: None) as silent:
        assert main(["--url", silent.url, "--type", "x", "--retries", "0", *arguments]) == 1
    assert cause in capsys.readouterr().err


def test_the_client_does_not_import_django():
    code = "import sys, premis_event_service.client.command; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], env=clean_environment()).returncode == 0


@pytest.mark.parametrize(
    ("base", "link", "expected"),
    [
        ("https://a.example/x/", "?page=2", "https://a.example/x/?page=2"),
        ("https://a.example/x/", "http://A.example/y", "https://a.example/y"),
        ("http://a.example/x/", "https://a.example/é", "https://a.example/%C3%A9"),
        ("https://a.example/", "//b.example/", None),
        ("https://a.example/", "https://a.example@b.example/", None),
        ("https://a.example/", "https://a.example:8443/", None),
        ("https://a.example/", "file:///a", None),
    ],
)
def test_a_link_is_followed_only_on_the_same_host_and_never_to_plain_http(base, link, expected):
    if expected:
        assert Transport(base).follow(base, link) == expected
    else:
        with pytest.raises(ServiceError, match=r"another host|no HTTP URL"):
            Transport(base).follow(base, link)
