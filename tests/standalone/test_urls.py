import pytest
import requests

from tests.support.posting import new_event

pytestmark = pytest.mark.only_on("sqlite")

PROXY = {"Host": "events.example", "X-Forwarded-Proto": "https"}


@pytest.fixture(scope="module")
def proxied(module_serve):
    return module_serve(
        env={
            "PREMIS_ALLOWED_HOSTS": "events.example",
            "PREMIS_HTTPS": "true",
            "PREMIS_URL_PREFIX": "/premis",
            "PREMIS_MAINTENANCE_MSG": "Back at noon",
        }
    )


def test_the_front_page_is_at_the_root(proxied):
    page = proxied.get("/premis/", headers=PROXY)
    assert page.status_code == 200
    assert "Back at noon" in page.text


@pytest.mark.parametrize(
    ("method", "path", "kind", "sentence"),
    [
        ("GET", "/premis/nothing", "text/html", "There is no page at this address."),
        ("GET", "/premis/event/e1/", "text/html", "There is no event with id="),
        ("GET", "/premis/APP/nothing/", "text/plain", "There is nothing at this address."),
        ("POST", "/premis/nothing/", "text/plain", "There is nothing at this address."),
    ],
)
def test_a_404_is_a_page_for_people_and_text_for_scripts(proxied, method, path, kind, sentence):
    response = proxied.request(method, path, headers=PROXY)
    assert (response.status_code, response.headers["Content-Type"].split(";")[0]) == (404, kind)
    assert sentence in response.text


def test_writes_need_a_token_behind_a_proxy(proxied):
    assert proxied.post("/premis/APP/event/", new_event(), headers=PROXY).status_code == 401


def test_links_have_the_public_address(proxied):
    response = proxied.get("/premis/APP/", headers=PROXY)
    assert 'href="https://events.example/premis/APP/event/"' in response.text


def test_plain_http_is_redirected(proxied):
    response = proxied.get("/premis/event/", headers={"Host": "events.example"})
    assert response.headers["Location"] == "https://events.example/premis/event/"


def test_static_files_are_under_the_prefix(proxied):
    page = proxied.get("/premis/admin/login/", headers=PROXY)
    assert '"/premis/static/admin/css/base.css"' in page.text
    assert proxied.get("/premis/static/admin/css/base.css", headers=PROXY).status_code == 200


def test_a_private_service_lets_in_a_reader_who_is_not_staff(serve):
    server = serve(env={"PREMIS_READ_ACCESS": "token"})
    make_reader = (
        "from django.contrib.auth.models import User;"
        "User.objects.create_user('reader', password='a long password')"
    )
    server.store.run("shell", "--command", make_reader)
    assert server.get("/nothing").headers["Location"] == "/accounts/login/?next=/nothing"
    with requests.Session() as browser:
        login = browser.get(f"{server.url}/event/")
        assert login.url == f"{server.url}/accounts/login/?next=/event/"
        form = {"username": "reader", "password": "a long password"}
        page = browser.post(login.url, {**form, "csrfmiddlewaretoken": login.cookies["csrftoken"]})
        assert (page.status_code, page.url) == (200, f"{server.url}/event/")
