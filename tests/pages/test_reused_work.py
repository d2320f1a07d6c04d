"""The lists of events make few queries, and what they remember is never stale or misplaced."""

import pytest
from django.contrib.auth.models import User
from django.urls import include, path, set_script_prefix
from django.utils import translation

from premis_event_service.search import lookups, orders
from tests.support.documents import uuid_of
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

urlpatterns = [path("logs/", include("premis_event_service.urls"))]


@pytest.mark.parametrize(
    ("address", "queries"),
    [
        ("/event/", 6),
        ("/event/?kind=fix&result=success", 7),
        ("/event/search/?start_date=2020&end_date=2020", 8),
    ],
)
def test_a_list_makes_few_queries(
    client, settings, monkeypatch, django_assert_max_num_queries, address, queries
):
    settings.TIME_ZONE = "UTC"
    monkeypatch.setattr(orders, "FEW", 0)  # As if there were thousands.
    for month in (1, 5, 9):
        add(client, month, date=f"2020-0{month}-02T00:00:00Z")
    with django_assert_max_num_queries(queries):
        assert Page(client, address).events == [9, 5, 1]


@pytest.mark.parametrize("most_facets", [200, 1])
def test_menus_and_counts_follow_the_store(client, monkeypatch, most_facets):
    monkeypatch.setattr(lookups, "MOST_FACETS", most_facets)

    def shown():
        page = Page(client, "/event/")
        menus = [page.texts(f"//select[@name='{name}']/option") for name in ("kind", "event_type")]
        return [sorted({*menu} - {"Any", "No known kind"}) for menu in menus], page.of_class(
            "counts", "//a"
        )

    add(client, 1, type="ingestion")
    before = shown()
    assert before == ([["Ingestion"]] * 2, ["Success 1", "Ingestion 1"])
    add(client, 2, type="migration")
    both = [["Ingestion", "Migration"]] * 2
    assert shown() == (both, ["Success 2", "Ingestion 1", "Migration 1"])
    client.delete(f"/APP/event/{uuid_of(2)}/")
    assert shown() == before


def test_nobody_sees_anothers_menu_or_search(client):
    client.force_login(User.objects.create(username="root", is_superuser=True))
    assert "Upload" in Page(client, "/event/?agent=secret").of_class("nav", "/a")
    client.logout()
    page = Page(client, "/event/")
    assert "Upload" not in page.of_class("nav", "/a")
    assert b"secret" not in page.response.content


def test_links_follow_the_prefix_and_the_urlconf(client, settings):
    def links(address):
        found = Page(client, address).tree.xpath("//nav/a/@href | //p[@class='pes-formats']//@href")
        return {link.partition("event/")[0] for link in found if "event/" in link}

    add(client, 1)
    assert links("/event/") == {"/", "/APP/"}
    set_script_prefix("/coda/")
    try:
        assert links("/event/") == {"/coda/", "/coda/APP/"}
    finally:
        set_script_prefix("/")
    settings.ROOT_URLCONF = __name__
    assert links("/logs/event/") == {"/logs/", "/logs/APP/"}


def test_a_hosts_own_fragment_follows_the_language(client, settings, tmp_path):
    add(client, 1)
    Page(client, "/event/")
    (tmp_path / "premis_event_service").mkdir()
    cells = '{% load i18n %}<td class="pes-type">{% translate "Yes" %}</td>'
    (tmp_path / "premis_event_service/_event_cells.html").write_text(cells)
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path]}]
    for language, word in (("de", "Ja"), ("fr", "Oui")):
        with translation.override(language):
            assert Page(client, "/event/").of_class("type") == [word]
