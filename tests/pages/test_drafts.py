"""What was typed into a form outlives the login under which the form was opened."""

import pytest
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.urls import reverse

from premis_event_service import ledger
from tests.support.adding import user_client
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

NOTE = "Tape 7 <is> mouldy & wet"
ADMIN = "/admin/premis_event_service"
FORMS = {
    "/event/record/?object=map": {"type": "deletion", "outcome": "success", "note": NOTE},
    "/event/failures/resolve/?kind=fix": {"reason": "accepted", "note": NOTE},
    f"{ADMIN}/agent/add/": {
        "agent_identifier": "a",
        "agent_name": "A",
        "agent_type": "Personal",
        "agent_note": NOTE,
    },
    f"{ADMIN}/event/1/change/": {"event_detail": NOTE},
}


@pytest.fixture
def zoe(client):
    add(client, 1, outcomes=["fail"], objects=["map"])
    return user_client(is_staff=True, is_superuser=True)


def address_of(path):
    """An event's key depends on the tests that have run before."""
    return path.replace("/1/", f"/{ledger.find_event(f'{1:032x}').ordinal}/")


def send(page, **changes):
    (form,) = page.tree.xpath("//form[.//input[@name='_opened_by']]")
    return page.client.post(page.path, dict(form.form_values()) | changes)


def log_in(client, name="zoe"):
    client.force_login(User.objects.get(username=name))
    client.cookies["csrftoken"] = "n" * 32  # A login gives a new one.


@pytest.mark.parametrize("path", FORMS)
@pytest.mark.parametrize("in_another_tab", [False, True])
def test_a_form_is_filled_again_after_the_next_login(zoe, path, in_another_tab):
    form = Page(zoe, address_of(path))
    Session.objects.all().delete()
    if in_another_tab:
        log_in(zoe)
    answer = send(form, **FORMS[path])
    assert (answer.status_code, "login" in answer["Location"]) == (302, not in_another_tab)
    if not in_another_tab:
        log_in(zoe)
    again = Page(zoe, form.path)
    assert NOTE in again.texts("//textarea") and "nothing was saved" in again.text
    assert ledger.head()[0] == 1
    assert (send(again).status_code, ledger.head()[0] > 1) == (302, True)
    assert "nothing was saved" not in Page(zoe, form.path).text


def test_a_draft_is_shown_only_to_its_writer_and_a_strangers_form_is_not_kept(zoe):
    form = Page(zoe, "/event/record/")
    Session.objects.all().delete()
    for forged in ("", "forged"):
        assert send(form, note=NOTE, _opened_by=forged).status_code == 302
    assert not Session.objects.exists()
    send(form, note=NOTE)
    User.objects.create(username="other", is_superuser=True)
    log_in(zoe, "other")
    assert NOTE not in Page(zoe, form.path).text


@pytest.mark.parametrize("path", FORMS)
def test_a_form_with_a_wrong_csrf_token_is_still_refused(zoe, path):
    answer = send(Page(zoe, address_of(path)), **FORMS[path], csrfmiddlewaretoken="b" * 32)
    assert (answer.status_code, ledger.head()[0]) == (403, 1)


def test_a_pasted_checkpoint_outlives_the_login(zoe):
    form = Page(zoe, f"{reverse('event-proof')}?identifier={1:032x}")
    Session.objects.all().delete()
    send(form, text=NOTE)
    log_in(zoe)
    assert Page(zoe, form.path).texts("//textarea") == [NOTE]
