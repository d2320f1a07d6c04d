"""Against a service that does not know places, the command checks what it finds."""

import shutil

import pytest

from premis_event_service.checking.logs import ServiceLog
from premis_event_service.client import Client
from premis_event_service.management.commands.premis_check_files import StoreLog
from tests.support.checking import check, make_bag, objects, rewrite
from tests.support.scripted import scripted

pytestmark = pytest.mark.django_db


def test_a_service_without_the_route_is_known_to_be_too_old():
    with scripted(lambda request: (404, b"", {})) as service:
        assert ServiceLog(Client(service.url)).places("onsite") is None


def test_it_says_what_it_cannot_do_and_still_compares_manifests(tmp_path, monkeypatch):
    monkeypatch.setattr(StoreLog, "places", lambda self, copy: None)
    bag, lost = make_bag(tmp_path / "a", identifier="MS 1"), make_bag(tmp_path / "b")
    check(tmp_path)
    shutil.rmtree(lost)
    assert "could not look for what is missing" in check(tmp_path, "--due", "9").err
    assert objects() == ["MS 1", "b"]
    rewrite(bag.rename(tmp_path / "moved"))
    check(tmp_path, "--due", "9", status=1)
