"""Who may use the pages that add events."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import include, path

from premis_event_service import ledger
from premis_event_service.models import Token, Upload
from tests.support.adding import user_client
from tests.support.documents import UUID, event_xml
from tests.support.pages import Page, add
from tests.support.stores import CHECKOUT

pytestmark = pytest.mark.django_db
each_page = pytest.mark.parametrize("address", ["/event/record/", "/event/upload/"])

#: A host with no login page, which has the app under a prefix.
urlpatterns = [path("archive/", include("premis_event_service.urls"))]

CSRF = "a" * 32


def send(client, address, csrf=CSRF, **headers):
    """Post what either page would take. Return the answer, and whether anything was kept."""
    client.cookies["csrftoken"] = CSRF
    values = {"ticket": UUID, "object": "map", "type": "deletion", "outcome": "success"}
    values |= {"date": "2025-04-03", "file": SimpleUploadedFile("e.xml", event_xml())}
    response = client.post(address, {**values, "csrfmiddlewaretoken": csrf}, **headers)
    return response, bool(ledger.head()[0] or Upload.objects.exists())


@each_page
@pytest.mark.parametrize("writes", ["open", "token"])
def test_only_a_login_with_the_permission_will_do(client, settings, address, writes):
    settings.PREMIS_WRITE_ACCESS = writes
    token = Token(name="script", can="change")
    bearer = {"HTTP_AUTHORIZATION": f"Bearer {token.new_secret()}"}
    token.save()
    for headers in ({}, bearer):
        response, kept = send(client, address, **headers)
        login = f"/admin/login/?next={address}"
        assert (response["Location"], client.get(address)["Location"], kept) == (
            login,
            login,
            False,
        )
    staff = user_client("staff", ["change_event", "add_agent"], is_staff=True)
    response, kept = send(staff, address)
    assert (response.status_code, kept) == (403, False)
    assert "may not add events" in Page(staff, address, 403).text
    response, kept = send(user_client(), address)
    assert (response.status_code, kept) == (302, True)


@each_page
@pytest.mark.parametrize("has_middleware", [True, False])
def test_a_forged_form_is_refused(settings, address, has_middleware):
    settings.MIDDLEWARE = [it for it in settings.MIDDLEWARE if has_middleware or "Csrf" not in it]
    zoe = user_client()
    for forged in ({"csrf": ""}, {"csrf": "b" * 32}, {"HTTP_SEC_FETCH_SITE": "cross-site"}):
        response, kept = send(zoe, address, **forged)
        assert (response.status_code, kept) == (403, False)
    assert Page(zoe, address).tree.xpath("//main//input[@name='csrfmiddlewaretoken']")
    assert send(zoe, address)[1]


@each_page
def test_the_pages_take_only_their_methods_and_are_never_cached(admin_client, address):
    assert admin_client.put(address)["Allow"] == "GET, HEAD, POST"
    assert "no-store" in admin_client.get(address.removesuffix("/"))["Cache-Control"]


@each_page
@pytest.mark.parametrize("has_users", [True, False])
def test_a_host_with_no_login_page_says_so(client, settings, address, has_users):
    settings.ROOT_URLCONF = __name__
    settings.MIDDLEWARE = settings.MIDDLEWARE if has_users else []
    assert "this site has no login page" in Page(client, f"/archive{address}", 403).text


@each_page
def test_the_pages_work_in_a_hosts_base_under_its_prefix(settings, address):
    settings.ROOT_URLCONF = __name__
    folders = [CHECKOUT / "tests/browser/host"]
    settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": folders, "OPTIONS": {}}]
    zoe = user_client()
    assert "The host’s own header" in Page(zoe, f"/archive{address}").text
    following = Page(zoe, send(zoe, f"/archive{address}")[0]["Location"])
    links = following.tree.xpath("//main//a/@href | //main//form/@action")
    assert links and all(link.startswith(("/archive/", "?")) for link in links)


def test_only_those_who_may_use_the_pages_see_links_to_them(client):
    add(client, 1, objects=["map"])
    for visitor, links in ((client, 0), (user_client("reader", []), 0), (user_client(), 2)):
        tree = Page(visitor, "/object/?id=map").tree
        assert len(tree.xpath("//a[.='Upload' or .='Record an action']")) == links
