"""Mail to real servers that want TLS and a login, refuse, or stay silent; and Teams."""

import json
import shutil
import socket
import ssl
import subprocess

import django
import pytest
from aiosmtpd.smtp import AuthResult
from django.core.management import CommandError, call_command

from premis_event_service.reports.notifying import destinations
from premis_event_service.standalone import mail
from tests.support.documents import uuid_of
from tests.support.notifying import fail, notify
from tests.support.receivers import MailReceiver

pytestmark = [
    pytest.mark.django_db,
    pytest.mark.only_on("sqlite"),
    pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data"),
]


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    file = tmp_path_factory.mktemp("tls") / "server.pem"
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", file]
    name = ["-subj", "/CN=mail", "-addext", "subjectAltName=IP:127.0.0.1"]
    made = subprocess.run(["openssl", "req", "-x509", *key, *name], capture_output=True, check=True)
    file.write_bytes(file.read_bytes() + made.stdout)
    return file


@pytest.fixture
def send(client, settings, monkeypatch):
    """Run both commands that mail, with the standalone service's variables. Return their words."""
    fail(client, 1, objects=["map"])

    def run(port, **variables):
        for name, value in {"HOST": "127.0.0.1", "PORT": port, **variables}.items():
            monkeypatch.setenv(f"PREMIS_EMAIL_{name}", str(value))
        monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "own")
        if django.VERSION < (6, 1):
            settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        for name, value in mail.read_settings("own").items():
            setattr(settings, name, value)
        with pytest.raises(CommandError) as fixity:
            call_command("premis_fixity", "--email", "a@example.org", verbosity=0)
        return [(fixity.value.returncode, str(fixity.value)), notify("--email", "a@example.org")]

    return run


def secure_server(certificate, switch):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)

    def log_in(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"keeper", b"word"), handled=False)

    starttls = {"tls_context": context, "require_starttls": True}
    tls = starttls if switch == "USE_TLS" else {"ssl_context": context, "auth_require_tls": False}
    return MailReceiver(authenticator=log_in, auth_required=True, **tls)


def says(results, cause):
    return [(status, cause in text) for status, text in results] == [(2, True)] * 2


@pytest.mark.parametrize("switch", ["USE_TLS", "USE_SSL"])
def test_mail_goes_over_tls_with_a_login(send, certificate, monkeypatch, switch):
    login = {switch: "true", "HOST_USER": "keeper"}
    with secure_server(certificate, switch) as server:
        assert says(send(server.port, **login, HOST_PASSWORD="word"), "certificate is not trusted")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert says(send(server.port, **login, HOST_PASSWORD="wrong"), "refused the login: 535")
        assert [status for status, _ in send(server.port, **login, HOST_PASSWORD="word")] == [1, 0]
    assert len(server.mails) == 2


def test_a_refusal_is_given_in_the_servers_words(send):
    with MailReceiver() as server:
        server.answer = "451 Try later"
        assert says(send(server.port), "the mail server answered 451 Try later.")
        assert says(send(server.port, USE_SSL="true"), "port 465 takes EMAIL_USE_SSL")


def test_a_silent_mail_server_is_given_up(send, monkeypatch):
    monkeypatch.setattr(destinations, "TIMEOUT", 0)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert says(send(silent.getsockname()[1]), "there was no answer")


def test_teams_gets_a_small_card_in_which_only_the_sites_links_are_links(client, settings, hook):
    settings.PREMIS_SITE_URL = "https://events.example"
    for number in range(1, 25):
        fail(client, number, note="[Click](https://x.example)\nhttps://x.example/" + "地" * 300)
    assert notify("--teams", hook.url) == (0, "Sent 24 new failures to the Teams webhook.\n")
    assert notify("--teams", hook.url) == (0, "")
    (post,) = hook.posts
    (attachment,) = post["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
    assert runs[0] == {"type": "TextRun", "text": "24 new failures in PREMIS Event Service"}
    links = [run["selectAction"]["url"] for run in runs if "selectAction" in run]
    assert links[0] == f"https://events.example/event/{uuid_of(24)}/"
    assert all(link.startswith("https://events.example/") for link in links)
    assert len(json.dumps(post, ensure_ascii=False).encode()) < 28_000
