"""A subject that is added as the architecture page says is left out of nothing."""

import importlib
import json
import pkgutil

import pytest
from django.db import connection, models
from django.test.utils import isolate_apps

from premis_event_service import indexes, ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.indexes.base import Index
from premis_event_service.ledger import SUBJECTS, Draft, Entry, subjects
from premis_event_service.ledger import sql as statements
from premis_event_service.models.indexes import IndexTable
from premis_event_service.store import recording
from tests.support.ledgers import run, sql

with isolate_apps("premis_event_service"):

    class Licence(IndexTable):
        entry = models.BigIntegerField(primary_key=True)
        holder = models.CharField(max_length=50)

        class Meta:
            app_label = "premis_event_service"


class StoredLicence(Entry):
    subject = "licence"
    label = "Licence"


class LicencesIndex(Index):
    name = "licences"
    models = (Licence,)

    def apply(self, change):
        gone = [old.number for old in change.removed(StoredLicence)]
        statements.delete(change.using, Licence, "entry", gone)
        for new in change.added(StoredLicence):
            Licence.objects.create(entry=new.number, holder=new.record["holder"])

    def expect(self, change, comparison):
        for new in change.added(StoredLicence):
            comparison.expect(Licence, [new.number, new.record["holder"]])

    def read_tables(self, comparison):
        comparison.find_rows(Licence, ["entry", "holder"])


@pytest.fixture
def licences(transactional_db, monkeypatch):
    monkeypatch.setitem(SUBJECTS, StoredLicence.subject, StoredLicence)
    monkeypatch.setattr(indexes, "INDEXES", [*indexes.INDEXES, LicencesIndex()])
    with connection.schema_editor() as editor:
        editor.create_model(Licence)
    run("reindex")
    yield
    monkeypatch.undo()
    with connection.schema_editor() as editor:
        editor.delete_model(Licence)


def grant(identifier, holder):
    def work(writer):
        old = ledger.latest_entries("licence", [identifier])
        draft = Draft("licence", "replace" if old else "add", identifier, {"holder": holder})
        recording.record(writer, [draft], old)

    ledger.write(work, "a test")


def holders():
    return sorted(Licence.objects.values_list("holder", flat=True))


def test_a_new_subject_is_indexed_verified_rebuilt_proved_and_purged(
    licences, admin_client, tmp_path
):
    for identifier, holder in [("L-1", "Ada"), ("L-2", "Ben"), ("L-1", "Cy")]:
        grant(identifier, holder)
    assert holders() == ["Ben", "Cy"]
    assert verify().problems == []

    Licence.objects.filter(holder="Ben").update(holder="Eve")
    assert "licence does not match the ledger" in run("verify", status=1)
    run("reindex")
    assert holders() == ["Ben", "Cy"]

    found = admin_client.get("/admin/premis_event_service/ledgerentry/?q=L-1")
    assert "2 ledger entries" in found.content.decode()

    (tmp_path / "checkpoint").write_text(run("checkpoint"))
    (tmp_path / "proof").write_text(proof := run("prove", "L-1", "--subject=licence"))
    assert json.loads(proof)["entry"]["number"] == 3
    shown = run("check_proof", tmp_path / "proof", "--checkpoint", tmp_path / "checkpoint")
    assert "Licence:  L-1" in shown
    assert '{"holder":"Cy"}' in shown

    assert "Erased 2 versions of the licence 'L-1'." in run("purge", "L-1", "--subject=licence")
    assert holders() == ["Ben"]
    assert verify().problems == []

    sql("UPDATE {ledgerentry} SET author = 'Eve' WHERE number = 2")
    assert verify().problems == ["Licence 'L-2': its ledger entry 2 was altered."]


def test_a_subject_that_is_not_listed_cannot_be_written(db):
    with pytest.raises(LookupError, match="'licence' is not listed in ledger/subjects"):
        grant("L-1", "Ada")
    assert ledger.head()[0] == 0


def test_every_subjects_file_is_listed_under_a_name_that_fits():
    for module in pkgutil.iter_modules(subjects.__path__, f"{subjects.__name__}."):
        importlib.import_module(module.name)
    declared = {it for it in Entry.__subclasses__() if it.__module__.startswith(subjects.__name__)}
    assert declared == set(SUBJECTS.values())
    assert all(len(name) <= 16 for name in SUBJECTS)
