"""Descriptions in the admin, in ``verify`` and ``purge``, and on their way to another store."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from lxml import etree

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.models import LedgerEntry
from tests.admin.forms import ADMIN, submit
from tests.support.bulk import event, exported, post_batch, premis_root
from tests.support.documents import schema, uuid_of
from tests.support.objects import described, found, related, statuses
from tests.support.pages import MARKUP, Page

FORM = f"{ADMIN}/description/map/change/"
KEY = "<formatRegistryKey>fmt/43</formatRegistryKey>"
FORMAT = f"<format><formatRegistry>{KEY}</formatRegistry></format>"
DOCUMENT = premis_root(
    described("map", "chart", name="Zanzibar.jpg", md5="a", within="box", facts=FORMAT),
    described("map", md5="b"),
    described("box", name=MARKUP, within="room"),
    described("thumb", name="=1+1", more=related("has source", "map", type="derivation")),
    event(uuid_of(1), objects=["chart"]),
)


@pytest.fixture
def filled(db, client):
    post_batch(client, DOCUMENT)


def test_the_admin_corrects_a_name_and_ends_a_dispute_for_good(filled, client, admin_client):
    assert statuses(client, "max_age_days=7300")["map"] == "unclear"
    submit(admin_client, FORM, name="", within="room")
    assert post_batch(client, DOCUMENT)["objects_described"] == 0
    it = found(client, "max_age_days=7300")["map"]
    assert (it["name"], it["within"], it["status"]) == (None, "room", "ok")
    assert ledger.history("object", ["map"])[-1].author == "user admin"
    assert verify().problems == []


def test_the_admin_refuses_a_loop_and_finds_by_name(filled, admin_client):
    form = f"{ADMIN}/description/box/change/"
    assert b"is itself within it" in submit(admin_client, form, 200, within="chart").content
    listed = admin_client.get(f"{ADMIN}/description/?q=zanzibar").context["cl"].result_list
    assert [row.pk for row in listed] == ["map"]
    assert b"Zanzibar.jpg" in admin_client.get(f"{ADMIN}/linkobject/").content


def test_the_admin_names_an_object_that_only_events_name(db, client, admin_client):
    post_batch(client, event(uuid_of(1), objects=["a/b_c"]))
    form = f"{ADMIN}/description/add/"
    assert (
        b"No event or description" in submit(admin_client, form, 200, identifier="nothing").content
    )
    submit(admin_client, form, identifier="a/b_c", name="Deed")
    assert Page(admin_client, "/object/?id=a/b_c").follow("Correct its name or package")
    assert found(client)["a/b_c"]["name"] == "Deed"


def test_a_name_shows_wherever_its_object_does_and_stays_text(filled, client):
    pages = ["/event/", f"/event/{uuid_of(1)}/", "/event/fixity/", "/object/", "/object/?id=box"]
    for path in [*pages, "/object/?id=thumb", "/event/lookup/?q=zanzibar"]:
        page = Page(client, path)
        assert "Zanzibar.jpg" in page.text and not page.tree.xpath("//img | //script"), path
    for path in ("/event/search.csv", "/event/fixity.csv", "/object/search.csv"):
        assert b"Zanzibar.jpg" in client.get(path).getvalue()
    assert b",'=1+1," in client.get("/object/search.csv").getvalue()
    out = io.StringIO()
    with pytest.raises(CommandError):
        call_command("premis_fixity", stdout=out)
    assert "Zanzibar.jpg (map)" in out.getvalue()


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("q=cha", "map"),
        ("q=th", "thumb"),
        ("q=bo", "box"),
        ("q=box/Zan", "map"),
        ("q=JPG zanzibar", "map"),
        ("q=zanz", ""),
        ("within=room", "box map"),
        ("within=nowhere", ""),
        ("object_format=FMT/43", "map"),
        ("object_format=fmt/4", ""),
        ("object_format=%25", ""),
        ("status=covered", "box room"),
        ("lacking=fixity check&within=room", "box"),
    ],
)
def test_objects_are_found_by_each_filter(filled, client, query, expected):
    assert list(found(client, query)) == expected.split()
    assert len(Page(client, f"/object/?{query}").of_class("objects")) == len(expected.split())


@pytest.mark.parametrize("query", ["within=room", "object_format=fmt/43", "object=map"])
def test_events_are_found_by_their_objects(filled, client, query):
    post_batch(client, event(uuid_of(2), objects=["thumb"]))
    assert Page(client, f"/event/?{query}").events == [1]


def test_following_next_gives_each_object_once(filled, client):
    url, names = "/object/search.json?count=3", []
    while url:
        answer = client.get(url).json()
        url, names = answer["next"], names + [row["id"] for row in answer["objects"]]
    assert names == ["box", "map", "room", "thumb"]


@pytest.mark.parametrize("route", ["", "search.json", "search.csv"])
@pytest.mark.parametrize("query", ["status=fine", "lacking=luck", "count=0", "q=%00"])
def test_a_bad_parameter_is_named(db, client, route, query):
    response = client.get(f"/object/{route}?{query}")
    name = query.partition("=")[0]
    labels = {"status": "Fixity", "lacking": "Never had", "q": "Name, identifier or digest"}
    assert response.status_code == 400
    assert f"{name if route else labels.get(name, name)}: " in response.content.decode()


def test_an_export_carries_the_descriptions(db, client, maybe_shared):
    with transaction.atomic():
        post_batch(client, DOCUMENT)
        before, whole, part = found(client), exported(), exported("--kind", "fix")
        transaction.set_rollback(True)
    schema(maybe_shared, 3).assertValid(etree.fromstring(whole))
    assert b"Zanzibar" in part and b"=1+1" not in part
    post_batch(client, whole)
    assert found(client) == before


def test_purge_erases_a_description_and_no_import_brings_it_back(filled, client):
    post_batch(client, described("plan", name="Zanzibar plan"))
    post_batch(client, described("map", "plan"))
    call_command("premis_purge", "--object", "chart", "--no-vacuum", verbosity=0)
    post_batch(client, DOCUMENT)
    post_batch(client, described("plan", name="Zanzibar plan"))
    assert found(client, "q=zanzibar") == {}
    assert found(client, "id=chart")["chart"]["events"] == 1
    entries = ledger.read_entries(LedgerEntry.objects.values_list("pk", flat=True))
    assert not any(b"Zanzibar" in b"".join(it.parts) for it in entries if it.has_content)
    assert verify().problems == []


def test_verify_names_a_description_that_was_altered(filled):
    last = ledger.history("object", ["thumb"])[-1].number
    with connection.cursor() as cursor:
        table = LedgerEntry._meta.db_table
        cursor.execute(f"UPDATE {table} SET author = 'nobody' WHERE number = %s", [last])
    assert verify().problems == [f"Object 'thumb': its ledger entry {last} was altered."]


def test_harvest_copies_descriptions_and_then_their_changes(make_store, serve):
    source, copy = serve(), make_store()
    for document in (DOCUMENT, described("thumb", facts="<size>9</size>")):
        assert source.post("/APP/batch/", document.encode()).ok
        copy.run("harvest", source.url)
    assert serve(copy).get("/object/search.json").json() == source.get("/object/search.json").json()


@pytest.mark.only_on("sqlite")
def test_purged_words_and_names_are_gone_from_the_file(make_store, tmp_path):
    store, file = make_store(), tmp_path / "events.xml"
    detail = "<eventDetail>quixotic</eventDetail>"
    file.write_text(premis_root(described("map", name="zanzibar"), event(uuid_of(1), more=detail)))
    store.run("import", file)
    store.run("purge", uuid_of(1), "--object", "map")
    left = b"".join(path.read_bytes() for path in store.folder.glob("premis.sqlite3*"))
    assert b"uixotic" not in left and b"anzibar" not in left
