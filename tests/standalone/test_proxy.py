"""The service behind the manual's own nginx block, and the client's address behind any proxy."""

import json
import secrets
import socket
import subprocess

import pytest
from django.http import HttpResponse

from premis_event_service.standalone.middleware import ClientAddressMiddleware
from tests.support.database_servers import NotInstalledError, program
from tests.support.documents import event_xml, uuid_of
from tests.support.manual import code_blocks
from tests.support.posting import post_event
from tests.support.processes import Daemon

pytestmark = pytest.mark.only_on("sqlite")

NAME = "events.example.org"
CLIENT = "127.0.0.9"


class Nginx(Daemon):
    """The manual's block, with only its ports and its certificate's folder changed."""

    def __init__(self, folder, service):
        super().__init__(folder / "log")
        self.folder, self.service = folder, service
        request = ["req", "-x509", "-nodes", "-newkey", "ed25519", "-subj", f"/CN={NAME}"]
        files = ["-keyout", folder / f"{NAME}.key", "-out", folder / f"{NAME}.crt"]
        subprocess.run([program("openssl"), *request, *files], check=True, capture_output=True)

    def launch(self, **options):
        (block,) = code_blocks("proxy", "nginx")
        block = block.replace("listen 443", f"listen 127.0.0.1:{self.port}")
        block = block.replace("127.0.0.1:8000", f"127.0.0.1:{self.service.port}")
        block = block.replace("/etc/ssl/private/", "").replace("/etc/ssl/", "")
        kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        file = self.folder / "nginx.conf"
        file.write_text(
            "daemon off; master_process off; pid pid; events {}\n"
            f"http {{ access_log off; {folders}\n{block}\n}}"
        )
        command = [program("nginx"), "-e", "stderr", "-p", self.folder, "-c", file]
        return subprocess.Popen(command, **options)

    def ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def curl(self, path, *arguments, **options):
        command = [
            *("curl", "--silent", "--noproxy", "*", "--cacert", self.folder / f"{NAME}.crt"),
            *("--resolve", f"{NAME}:{self.port}:127.0.0.1", "--interface", CLIENT),
            *(*arguments, f"https://{NAME}:{self.port}{path}"),
        ]
        return subprocess.run(command, capture_output=True, timeout=120, **options)


@pytest.fixture(scope="module")
def nginx(module_serve, tmp_path_factory):
    (unit,) = code_blocks("proxy", "ini")
    lines = [line for line in unit.splitlines() if line.startswith("Environment=")]
    env = dict(pair.split("=") for line in lines for pair in line.partition("=")[2].split())
    del env["PREMIS_DATA_DIR"]
    service = module_serve(env={**env, "PREMIS_WRITE_ACCESS": "open"})
    try:
        with Nginx(tmp_path_factory.mktemp("nginx"), service) as proxy:
            yield proxy
    except NotInstalledError as error:
        pytest.skip(str(error))


def authors(store):
    return {
        author for (author,) in store.sql("SELECT author FROM premis_event_service_ledgerentry")
    }


def test_the_ledger_and_the_log_have_the_clients_address_and_not_the_one_it_claims(nginx):
    post = ["--data-binary", "@-", "--header", "X-Forwarded-For: 192.0.2.1"]
    stored = nginx.curl("/APP/event/", *post, "--include", input=event_xml()).stdout.decode()
    assert f"Location: https://{NAME}:{nginx.port}/APP/event/" in stored
    assert authors(nginx.service.store) == {f"anonymous at {CLIENT}"}
    nginx.curl("/APP/event/", *post, input=b"nonsense")
    assert f"Refused POST '/APP/event/' from {CLIENT}: 400" in nginx.service.log


def test_a_download_that_breaks_off_looks_broken(nginx):
    detail = f"<eventDetail>{secrets.token_hex(100)}</eventDetail>"
    events = [event_xml(uuid_of(number), more=detail) for number in range(1, 2501)]
    batch = nginx.curl("/APP/batch/", "--data-binary", "@-", input=b"<a>%b</a>" % b"".join(events))
    assert json.loads(batch.stdout)["created"] == 2500
    whole = nginx.curl("/event/search.csv", check=True).stdout
    nginx.service.store.sql(
        "UPDATE premis_event_service_ledgerentry SET payload = x'00' "
        f"WHERE identifier = '{uuid_of(1)}'"
    )
    broken = nginx.curl("/event/search.csv")
    assert 0 < len(broken.stdout) < len(whole)
    assert whole.startswith(broken.stdout)
    assert broken.returncode != 0


def test_no_proxy_is_trusted_unasked(serve):
    server = serve()
    assert post_event(server, headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 201
    assert authors(server.store) == {"anonymous at 127.0.0.1"}


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("10.0.0.1", "192.0.2.1", "192.0.2.1"),
        ("::ffff:10.0.0.1", "2001:db8::1", "2001:db8::1"),
        ("10.0.0.1", "192.0.2.66, 192.0.2.1, 10.0.0.2", "192.0.2.1"),
        ("192.0.2.1", "192.0.2.66", "192.0.2.1"),
        ("10.0.0.1", "192.0.2.66, user keeper", "10.0.0.1"),
        ("10.0.0.1", "fe80::1%user keeper", "fe80::1"),
        ("10.0.0.1", "", "10.0.0.1"),
    ],
)
def test_the_client_is_the_last_address_that_is_no_proxys(rf, settings, peer, forwarded, client):
    settings.PREMIS_TRUSTED_PROXIES = ["10.0.0.0/8"]
    request = rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)
    ClientAddressMiddleware(lambda request: HttpResponse())(request)
    assert request.META["REMOTE_ADDR"] == client
