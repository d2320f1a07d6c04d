"""The commands on the manual's page about proofs, run as they are printed."""

import os
import shlex
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support.documents import UUID, event_xml
from tests.support.manual import code_blocks
from tests.support.stores import COMMAND

pytestmark = pytest.mark.only_on("sqlite")

AUTHORITY = """
[tsa]
default_tsa = ours
[ours]
serial = serial
signer_cert = tsa-root.pem
signer_key = key.pem
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
[req]
distinguished_name = name
x509_extensions = stamping
[name]
[stamping]
extendedKeyUsage = critical,timeStamping
"""


def follow(section, folder, environment, block=0):
    """Run one of a section's blocks of commands."""
    program = f'premis-event-service() {{ {shlex.join(COMMAND)} "$@"; }}\n'
    script = program + code_blocks("proofs", "bash", section)[block]
    return subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True
    )


def test_an_outsider_checks_a_proof_with_no_store(make_store, tmp_path):
    store = make_store()
    (tmp_path / "event.xml").write_bytes(event_xml(objects=["Zoé"]))
    store.run("import", tmp_path / "event.xml")
    made = follow("Making a proof", tmp_path, store.environment({"EVENT_ID": UUID}))
    assert made.returncode == 0, made.stderr

    nowhere = tmp_path / "no store"
    outsider = store.environment({"PREMIS_DATA_DIR": str(nowhere), "PYTHONIOENCODING": "ascii"})

    def check_both_ways():
        script = [sys.executable, "-I", "-S", "-c", *code_blocks("proofs", "python")]
        arguments = [*script, "proof.json", "checkpoint.json"]
        own = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
        return follow("Checking a proof", tmp_path, outsider), own

    for done in check_both_ways():
        assert (done.returncode, done.stderr) == (0, "")
        assert UUID in done.stdout and "Zo\\xe9" in done.stdout
    proof = tmp_path / "proof.json"
    proof.write_text(proof.read_text().replace('"add"', '"replace"'))
    for done in check_both_ways():
        assert (done.returncode, done.stdout) == (1, "")
        assert "root" in done.stderr
    assert not nowhere.exists()


@pytest.fixture
def authority(tmp_path):
    """The URL of a time-stamping authority on loopback. Its certificate is in ``tmp_path``."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on PATH")

    def openssl(arguments):
        command = ["openssl", *arguments.split(), "-config", "tsa.cnf"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout

    class Stamping(BaseHTTPRequestHandler):
        def do_POST(self):
            (tmp_path / "asked").write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
            reply = openssl("ts -reply -queryfile asked")
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply)

    (tmp_path / "tsa.cnf").write_text(AUTHORITY)
    key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem"
    openssl(f"req -x509 {key} -subj /CN=Test -out tsa-root.pem")
    with HTTPServer(("127.0.0.1", 0), Stamping) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_a_checkpoint_is_dated(client, db, authority, tmp_path):
    checkpoint = tmp_path / "checkpoint.json"
    checkpoint.write_bytes(client.get("/APP/ledger/").content)
    environment = {"PATH": os.environ["PATH"], "TSA_URL": authority}
    for block in (0, 1):
        done = follow("Dating a checkpoint", tmp_path, environment, block)
        assert done.returncode == 0, done.stderr
    assert "Verification: OK" in done.stdout and "Time stamp: " in done.stdout

    checkpoint.write_text(checkpoint.read_text().replace("0", "1", 1))
    assert "Verification: FAILED" in follow("Dating a checkpoint", tmp_path, environment, 1).stdout


def test_a_date_is_still_checked_once_the_authoritys_certificate_has_expired(cases, tmp_path):
    """The stamp is of June 2020, and the certificate ended in July."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on PATH")
    shutil.copytree(cases / "expired-stamp", tmp_path, dirs_exist_ok=True)
    done = follow("Dating a checkpoint", tmp_path, {"PATH": os.environ["PATH"]}, 1)
    assert done.stdout.endswith("Verification: OK\nTime stamp: Jun  1 12:00:00.25 2020 GMT\n")
