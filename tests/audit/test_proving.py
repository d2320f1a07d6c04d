"""Making proofs: ``prove``, and the download on an event's page."""

import base64
import json

import pytest
from django.contrib.auth.models import Permission, User

from premis_event_service.models import Token
from tests.support.documents import event_xml, post, put, uuid_of
from tests.support.ledgers import LAST, PLAIN, REMOVED, REVISED, run, sql, write_history
from tests.support.proofs import grow_to, manuals_check, without_root

URL = f"/event/{PLAIN}.proof.json"


@pytest.fixture(autouse=True)
def kept(client, db, tmp_path):
    """A file with the checkpoint of a short history."""
    write_history(client)
    file = tmp_path / "checkpoint.json"
    file.write_text(run("checkpoint"))
    return file


def checked(proof, kept):
    """What ``check-proof`` shows of a proof, which the manual's verifier must accept too."""
    assert manuals_check()(proof, json.loads(kept.read_text()))
    file = kept.with_name("proof.json")
    file.write_text(proof)
    return run("check_proof", file, "--checkpoint", kept)


def log_in(client, *codenames, is_staff=True):
    user = User.objects.create(username=f"user-{User.objects.count()}", is_staff=is_staff)
    user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
    client.force_login(user)


@pytest.mark.parametrize(("event", "number"), [(PLAIN, 1), (REVISED, 4), (LAST, 8)])
def test_a_proof_holds_the_current_version_and_no_other(kept, event, number):
    proof = run("prove", event)
    assert f"entry {number} of the 8" in checked(proof, kept)
    assert json.loads(proof)["checkpoint"] == json.loads(kept.read_text())
    revealed = proof + base64.b64decode(json.loads(proof)["entry"]["payload"]).decode()
    assert [it for it in (PLAIN, REVISED, LAST, "pending") if it in revealed] == [event]


def test_a_proof_against_an_earlier_checkpoint_checks_with_that_one_alone(client, kept):
    grow_to(300)
    kept.write_text(run("checkpoint"))
    put(client, f"/APP/event/{PLAIN}/", event_xml(PLAIN, outcomes=["corrected"]))
    client.delete(f"/APP/event/{LAST}/")
    grow_to(600)
    shown = checked(run("prove", PLAIN, "--checkpoint", kept), kept)
    assert "entry 1 of the 300" in shown and "corrected" not in shown
    assert "entry 8 of the 300" in checked(run("prove", LAST, "--checkpoint", kept), kept)
    kept.write_text(run("checkpoint"))
    assert "corrected" in checked(run("prove", PLAIN), kept)


def test_the_last_checkpoint_of_a_file_is_used_and_any_spelling_of_a_uuid_does(kept):
    grow_to(9)
    kept.write_text(kept.read_text() + run("checkpoint"))
    grow_to(10)
    proof = json.loads(run("prove", PLAIN.upper(), "--checkpoint", kept))
    assert (proof["checkpoint"]["size"], proof["entry"]["identifier"]) == (9, PLAIN)


def test_a_purged_event_has_no_proof_and_its_neighbours_keep_theirs(client, kept):
    post(client, event_xml(uuid_of(1)))
    post(client, event_xml(uuid_of(2)))
    kept.write_text(run("checkpoint"))
    run("purge", uuid_of(1), "--no-input", "--no-vacuum")
    for arguments in ((), ("--checkpoint", kept)):
        assert "was purged, so it has no proof" in run("prove", uuid_of(1), *arguments, status=1)
    for neighbour in (LAST, uuid_of(2)):
        assert neighbour in checked(run("prove", neighbour, "--checkpoint", kept), kept)


def test_an_event_that_was_not_in_the_store_at_the_checkpoint_is_refused(client, kept):
    post(client, event_xml(uuid_of(1)))
    assert "The ledger has no event" in run("prove", "nothing", status=1)
    assert "was removed in entry 6" in run("prove", REMOVED, status=1)
    assert "arrived after the checkpoint: it is entry 9" in run(
        "prove", uuid_of(1), "--checkpoint", kept, status=1
    )


def test_a_checkpoint_to_which_no_proof_can_lead_is_refused(kept):
    sound = json.loads(kept.read_text())
    for checkpoint, cause in (
        (without_root(sound), "has no root"),
        (sound | {"size": 10**19 - 1}, "but the ledger has 8"),
        (sound | {"size": 0}, "of another store"),
        (sound | {"hash": "ab" * 32}, "of another store"),
        (sound | {"root": "ab" * 32}, "of another store"),
    ):
        kept.write_text(json.dumps(checkpoint))
        assert cause in run("prove", PLAIN, "--checkpoint", kept, status=1)


@pytest.mark.parametrize(
    "change",
    [
        "author = 'someone else'",
        "salt = NULL",
        "payload = 'junk'",
        "payload = NULL, salt = NULL",
        "format = 2",
        pytest.param("author = CAST(x'ff' AS TEXT)", marks=pytest.mark.only_on("sqlite")),
        pytest.param("recorded = 'noon'", marks=pytest.mark.only_on("sqlite")),
    ],
)
def test_an_altered_entry_has_no_proof(client, change):
    sql(f"UPDATE {{ledgerentry}} SET {change} WHERE number = 1")
    assert "does not match its ledger: entry 1, of the event" in run("prove", PLAIN, status=1)
    log_in(client, "view_ledgerentry")
    assert client.get(URL).status_code == 409


def test_no_proof_is_given_that_would_not_check():
    grow_to(1024)
    sql("UPDATE {ledgerentry} SET hash = %s WHERE number = 100", bytes(32))
    assert "do not lead to the root" in run("prove", PLAIN, status=1)


def test_staff_who_may_view_the_ledger_download_a_proof_from_the_events_page(client, kept):
    log_in(client, "view_ledgerentry")
    assert f'href="{URL}"' in client.get(f"/event/{PLAIN}/").content.decode()
    response = client.get(URL)
    assert response["Content-Disposition"] == f'attachment; filename="{PLAIN}.proof.json"'
    assert {"private", "no-store"} <= set(response["Cache-Control"].split(", "))
    assert PLAIN in checked(response.content.decode(), kept)

    assert b"proof.json" not in client.get(f"/event/{REMOVED}/").content
    for event in (REMOVED, "nothing"):
        response = client.get(f"/event/{event}.proof.json")
        assert (response.status_code, "no-store" in response["Cache-Control"]) == (404, True)


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("reads", ["open", "token"])
def test_nobody_else_gets_a_proof_or_learns_what_the_ledger_has(client, settings, reads):
    settings.PREMIS_READ_ACCESS = reads

    def statuses(**headers):
        assert b"proof.json" not in client.get(f"/event/{PLAIN}/", **headers).content
        urls = [f"/event/{event}.proof.json" for event in (PLAIN, REMOVED, "nothing")]
        return {client.get(url, **headers).status_code for url in urls}

    assert statuses() == {302}
    assert client.get(URL)["Location"] == f"/admin/login/?next={URL}"
    token = Token(name="script", can="change")
    secret = token.new_secret()
    token.save()
    assert statuses(HTTP_AUTHORIZATION=f"Bearer {secret}") == {403}
    log_in(client, "view_event")
    assert statuses() == {403}
    log_in(client, "view_ledgerentry", is_staff=False)
    assert statuses() == {403}
