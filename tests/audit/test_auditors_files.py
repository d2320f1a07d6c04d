"""An auditor holds a checkpoint or a report. Commands and the event's page take either."""

import gzip
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.documents import event_xml, post, uuid_of
from tests.support.ledgers import PLAIN, REMOVED, run, write_history
from tests.support.pages import MARKUP, Page

pytestmark = pytest.mark.django_db

#: How 5.1 began its report.
RELEASED = """<!DOCTYPE html><html lang="en"><body><h1>Report for all time</h1>
<dl class="pes-panel pes-facts pes-report-facts">
  <dt>Made</dt>
  <dd><time datetime="2026-01-02T03:04:05+00:00">2026-01-02 03:04:05 UTC</time></dd>
  <dt>Checkpoint size</dt>
  <dd><code>{size}</code></dd>
  <dt>Checkpoint hash</dt>
  <dd><code>{hash}</code></dd>
  <dt>Checkpoint root</dt>
  <dd><code>{root}</code></dd>
</dl></body></html>"""
COPIED = "Checkpoint size\n    {size}\nCheckpoint hash\n    {hash}\nCheckpoint root\n    {root}\n"
OTHER = {"size": 8, "hash": "a" * 64, "root": "b" * 64}
LATER = uuid_of(0xEE)


@pytest.fixture
def held(client):
    """Each form in which an auditor may hold one checkpoint. The store has grown since."""
    write_history(client)
    post(client, event_xml(uuid_of(0xDD), outcomes=["fail"], objects=[COPIED.format(**OTHER)]))
    checkpoint, page = run("checkpoint"), client.get("/event/report.html").getvalue()
    files = {
        "checkpoint": checkpoint.encode(),
        "JSON": client.get("/event/report.json").getvalue(),
        "HTML": page,
        "saved page": client.get("/event/report/").content,
        "UTF-16": page.decode().encode("utf-16"),
        "gzip": gzip.compress(page),
        "5.1's HTML": RELEASED.format(**json.loads(checkpoint)).encode(),
        "copied": COPIED.format(**json.loads(checkpoint)).encode(),
    }
    post(client, event_xml(LATER))
    return files


def ask(client, event=PLAIN, file=None, text=""):
    form = {"text": text} | ({"file": SimpleUploadedFile("held", file)} if file else {})
    return client.post(f"/event/proof/?identifier={event}", form)


def test_each_form_verifies_the_store_and_makes_and_checks_a_proof(held, admin_client, tmp_path):
    file, proof = tmp_path / "held", tmp_path / "proof.json"
    for form, content in held.items():
        file.write_bytes(content)
        assert "begins with the 9 that" in run("verify", "--checkpoint", file), form
        response = ask(admin_client, file=content)
        assert response["Content-Disposition"] == f'attachment; filename="{PLAIN}.proof.json"'
        assert response.json() == json.loads(run("prove", PLAIN, "--checkpoint", file))
        proof.write_bytes(response.content)
        assert "entry 1 of the 9" in run("check_proof", proof, "--checkpoint", file)
    assert ask(admin_client, text=held["copied"].decode()).content == proof.read_bytes()


def test_a_report_of_another_store_fails(held, tmp_path):
    (tmp_path / "report").write_text(RELEASED.format(**OTHER))
    assert "does not begin with" in run("verify", "--checkpoint", tmp_path / "report", status=1)


def test_a_proof_is_not_its_own_checkpoint(held, tmp_path):
    (tmp_path / "proof").write_text(run("prove", PLAIN))
    said = run("check_proof", tmp_path / "proof", "--checkpoint", tmp_path / "proof", status=1)
    assert "cannot vouch for itself" in said


def test_the_page_says_why_there_is_no_proof(held, admin_client):
    cases = [
        ({}, "Give the checkpoint once"),
        ({"file": held["JSON"], "text": json.dumps(OTHER)}, "Give the checkpoint once"),
        ({"text": MARKUP}, "This is not a checkpoint"),
        ({"text": held["copied"].decode() + COPIED.format(**OTHER)}, "This is not a checkpoint"),
        ({"file": b"%PDF-1.7\n\xff\x00"}, "This is not a checkpoint"),
        ({"file": held["gzip"][:99]}, "damaged or cut short"),
        ({"text": json.dumps(OTHER)}, "of another store"),
        ({"event": LATER, "file": held["HTML"]}, "arrived after the checkpoint"),
        ({"event": REMOVED, "file": held["HTML"]}, "use a checkpoint from before that"),
    ]
    for given, reason in cases:
        response = ask(admin_client, **given)
        assert (response.status_code, reason in response.content.decode()) == (400, True), reason
    assert ask(admin_client, "nothing", held["HTML"]).status_code == 404


def test_a_removed_events_page_leads_to_its_proof(client, admin_client):
    post(client, event_xml(PLAIN))
    before = run("checkpoint")
    client.delete(f"/APP/event/{PLAIN}/")
    page = admin_client.get(f"/event/{PLAIN}/").content.decode()
    assert f'href="/event/proof/?identifier={PLAIN}"' in page
    assert "check-proof" in Page(admin_client, f"/event/proof/?identifier={PLAIN}").text
    assert ask(admin_client, text=before).json()["entry"]["number"] == 1


def test_only_staff_who_may_view_the_ledger_get_the_page(held, client, django_user_model):
    for event in (PLAIN, "nothing"):
        assert client.get(f"/event/proof/?identifier={event}").status_code == 302
    assert "identifier%3D" in ask(client, file=held["HTML"])["Location"]
    client.force_login(django_user_model.objects.create(username="clerk", is_staff=True))
    assert ask(client, file=held["HTML"]).status_code == 403
