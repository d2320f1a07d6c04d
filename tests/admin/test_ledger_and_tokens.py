import re

from django.contrib.auth.models import User

from premis_event_service.models import LedgerEntry, Token
from tests.support.documents import UUID, event_xml, post, put
from tests.support.ledgers import REMOVED, REVISED, write_history

ENTRIES = "/admin/premis_event_service/ledgerentry/"
TOKENS = "/admin/premis_event_service/token/"


def page(client, path, status=200):
    response = client.get(path)
    assert response.status_code == status
    return response.content.decode()


def test_a_tokens_secret_is_shown_once_and_its_last_use_after_that(admin_client, client, settings):
    settings.PREMIS_WRITE_ACCESS = "token"
    added = admin_client.post(f"{TOKENS}add/", {"name": "<b>scanner</b>", "can": "add"})
    secret = re.search(r'id="secret">([^<]+)', added.content.decode())[1]
    assert "no-store" in added["Cache-Control"]
    assert "<b>scanner" not in added.content.decode()
    assert ">Never<" in page(admin_client, TOKENS)
    post(client, event_xml(), HTTP_AUTHORIZATION=f"Bearer {secret}")
    own = f"{TOKENS}{Token.objects.get().pk}"
    for path in (TOKENS, f"{own}/change/", f"{own}/history/"):
        assert secret not in page(admin_client, path)
        assert ">Never<" not in page(admin_client, path)

    assert admin_client.post(f"{own}/change/", {"can": "read"}).status_code == 302
    post(client, event_xml("TEMP"), status=403, HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert admin_client.post(f"{own}/delete/", {"post": "yes"}).status_code == 302
    post(client, event_xml("TEMP"), status=401, HTTP_AUTHORIZATION=f"Bearer {secret}")


def test_the_ledger_can_be_searched_and_read_but_not_changed(admin_client, client):
    write_history(client)
    assert "8 ledger entries" in page(admin_client, ENTRIES)
    assert "3 ledger entries" in page(admin_client, f"{ENTRIES}?q=urn:uuid:{REVISED}")
    assert "1 ledger entry" in page(admin_client, f"{ENTRIES}?action=remove")
    assert "eventOutcome&gt;pending&lt;" in page(admin_client, f"{ENTRIES}2/change/")
    for path in ("add/", "2/change/", "2/delete/"):
        assert admin_client.post(ENTRIES + path, {"post": "yes"}).status_code == 403
    admin_client.post(ENTRIES, {"action": "delete_selected", "_selected_action": 2, "post": "yes"})
    assert LedgerEntry.objects.count() == 8


def test_earlier_versions_are_shown_to_staff_alone(admin_client, client):
    write_history(client)
    assert "pending" in page(admin_client, f"/event/{REVISED}/")
    assert "deed" in page(admin_client, f"/event/{REMOVED}/", 404)
    client.force_login(User.objects.create_user("reader"))
    assert "pending" not in page(client, f"/event/{REVISED}/")
    assert "deed" not in page(client, f"/event/{REMOVED}/", 404)


def test_markup_in_an_earlier_version_stays_text(admin_client, client):
    markup = "<eventOutcomeInformation><eventOutcomeDetail><eventOutcomeDetailExtension>"
    markup += '<script xmlns="">alert(1)</script></eventOutcomeDetailExtension>'
    post(client, event_xml(more=markup + "</eventOutcomeDetail></eventOutcomeInformation>"))
    put(client, f"/APP/event/{UUID}/", event_xml())
    for path in (f"/event/{UUID}/", f"{ENTRIES}1/change/"):
        assert "&gt;alert(1)&lt;/script&gt;" in page(admin_client, path)
        assert ">alert(1)" not in page(admin_client, path)
