"""Word search. The events are committed, as InnoDB's full-text index needs."""

from urllib.parse import urlencode

import pytest

from premis_event_service.common import fulltext
from premis_event_service.search import Search, words
from tests.admin.forms import ADMIN
from tests.support.bulk import event, post_batch, premis_root
from tests.support.documents import agent_xml, event_xml, put, titles, total, uuid_of
from tests.support.pages import MARKUP, Page, add

TEXTS = {
    1: "ClamAV 0.98.1/19174, of the Zoé résumé.",
    2: "clamav 0.98; STRASSE a_b Łódź",
    3: "東京の地図 Straße www",
    4: f"{'long' * 20} cafe\u0301 who",
}
SEARCHES = {
    "clamav": [1, 2],
    "0.98.1": [1],
    "0.98": [2],
    "98": [],
    "clam": [],
    "the OF clamav": [1],
    "zoe RESUME": [1],
    "strasse": [2, 3],
    "lodz": [2],
    "b": [2],
    "café": [4],
    "www": [3],
    "地図": [3],
    "京": [3],
    "東京 clamav": [],
    "who": [4],
    "long" * 17: [4],
    "long": [],
    "+clamav -zoe": [1],
    '"clamav" OR straße': [],
    "clam*": [],
    "clamav & !(b)": [2],
    "*": [],
    "'; --": [],
    "note tool": [5],
    "hidden": [],
    "scanner 9000": [5],
    "virus pass": [5],
    " ".join(f"w{n}" for n in range(words.MOST_WORDS)): [],
}


def detail(text):
    return f"<eventDetail><![CDATA[{text}]]></eventDetail>"


def matching(client, q):
    feed = client.get(f"/APP/event/?orderby=ordinal&{urlencode({'q': q})}")
    assert total(feed) == len(titles(feed))
    return [int(name, 16) for name in titles(feed)]


@pytest.fixture
def filled(transactional_db, client):
    note = '<eventOutcomeDetailNote>note</eventOutcomeDetailNote><eventOutcomeDetailExtension><hidden xmlns="urn:x">tool</hidden></eventOutcomeDetailExtension>'  # noqa: E501
    more = f"<eventOutcomeInformation><eventOutcomeDetail>{note}</eventOutcomeDetail></eventOutcomeInformation>"  # noqa: E501
    last = event(uuid_of(5), type="virus check", outcomes=["Pass"], agents=["s"], more=more)
    events = [event(uuid_of(number), more=detail(text)) for number, text in TEXTS.items()]
    post_batch(client, premis_root(*events, last, agent_xml("s", "Scanner 9000")))


def test_every_database_finds_the_same_words_on_every_route(
    filled, client, admin_client, monkeypatch
):
    for fetched, common in ((0, 1), (0, words.COMMON), (words.FETCHED, words.COMMON)):
        monkeypatch.setattr(words, "FETCHED", fetched)
        monkeypatch.setattr(words, "COMMON", common)
        assert {q: matching(client, q) for q in SEARCHES} == SEARCHES
        assert Page(client, "/event/search/?q=clamav&kind=fix&start_date=2020").events == [2, 1]
        assert Page(client, "/event/?q=check&agent=s").events == [5]
        assert len(client.get("/event/search.csv?q=strasse").getvalue().splitlines()) == 3
        listed = admin_client.get(f"{ADMIN}/event/?q=resume+zoe").context["cl"].result_list
        assert [row.event_identifier for row in listed] == [uuid_of(1)]
    put(client, f"/APP/event/{uuid_of(1)}/", event_xml(uuid_of(1), more=detail("mended")))
    client.delete(f"/APP/event/{uuid_of(2)}/")
    assert (matching(client, "clamav"), matching(client, "mended")) == ([], [1])


@pytest.mark.django_db
def test_a_transaction_finds_its_own_words(client):
    add(client, 1, more=detail("one two"))
    assert (Search(q="two one").count(), Search(q="tw").count()) == (1, 0)


@pytest.mark.django_db
def test_the_page_marks_the_words_and_keeps_the_rest_as_text(client):
    add(client, 1, more=detail(f"{'far ' * 50}{MARKUP} Zoe\u0301 {'away ' * 50}"))
    for path in ("/event/search/?q=zoe+check", "/event/lookup/?q=zoe+check"):
        page = Page(client, path)
        assert page.texts("//mark") == ["Zoe\u0301", "check"]
        assert len(page.of_class("passages")[0]) < 150 and not page.tree.xpath("//script")


@pytest.mark.django_db
def test_too_many_words_are_refused(client):
    response = client.get("/APP/event/", {"q": " ".join(map(str, range(201)))})
    assert (response.status_code, response.content[:3]) == (400, b"q: ")


def test_only_the_first_ten_thousand_different_words_count():
    found = fulltext.words_of(["same " * 20_000, *(f"w{n}" for n in range(11_000))])
    assert found == ["same", *(f"w{n}" for n in range(9_999))]


@pytest.mark.parametrize("text", ["v1.2.3a.b 1..2 3.x a.1 1.", "a_b-c 10.0.0.1:80"])
def test_an_accent_elsewhere_changes_no_other_word(text):
    assert fulltext.words_of([text, "ж"]) == [*fulltext.words_of([text]), "ж"]
