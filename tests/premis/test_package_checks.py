"""The extension by which a check says where a package was, and what it held."""

import pytest
from lxml import etree

from premis_event_service import premis
from premis_event_service.client import Client
from premis_event_service.premis import package_checks
from premis_event_service.premis.own_elements import with_extension
from premis_event_service.premis.package_checks import FailedFile, PackageCheck, StorageCheck
from premis_event_service.records import Detail

EVENT = Client.event("fixity check", outcome="failure", object="letters", copy="onsite")


def sent(record, version=3):
    return premis.read_event(etree.fromstring(premis.write_event(record, version)))


@pytest.mark.parametrize("version", [2, 3])
def test_what_a_check_says_survives_both_versions_of_premis(version):
    failed = (FailedFile('data/a "&"\n  <b>.txt ', "changed", "md5", "ab"),)
    checks = [
        PackageCheck("/mnt/Zoé  1", "vault", "failed", "BagIt bag", "x", 0, 0, failed=failed),
        PackageCheck(contents=(("md5", "cd"),), manifests=(("SUMS", "ef"),), only_extra=True),
    ]
    record = sent(package_checks.with_packages(EVENT, checks), version)
    assert package_checks.packages_in(record) == checks
    assert package_checks.storage_in(record) is None

    storage = StorageCheck("/mnt", is_available=False, host="vault")
    record = sent(package_checks.with_storage(EVENT, storage), version)
    assert (package_checks.storage_in(record), package_checks.packages_in(record)) == (storage, [])


def test_another_checkers_spellings_are_understood_and_its_slips_are_passed_over():
    xml = """<p:package xmlns:p="urn:premis-event-service:extension:1" place="/a" files="many"
        bytes=" 7 " state="fine" colour="red"><p:contents algorithm="SHA-256" digest="AB"/>
        <p:contents digest="cd"/><p:failed/><p:other/></p:package>"""
    assert package_checks.packages_in(with_extension(EVENT, xml)) == [
        PackageCheck("/a", bytes=7, contents=(("sha256", "ab"),))
    ]


def test_the_details_of_an_earlier_release_give_the_place_and_the_manifests():
    details = (
        Detail("Package: /mnt/a (b) (BagIt bag, 1,200 files, 1 byte)"),
        Detail(f"Manifest: sha256:{'0' * 64} manifest-md5.txt"),
    )
    [check] = package_checks.packages_or_details_in(EVENT._replace(details=details))
    assert (check.place, check.kind) == ("/mnt/a (b)", "BagIt bag")
    assert (check.files, check.bytes, check.from_details) == (1200, 1, True)
    assert check.manifests == (("manifest-md5.txt", "0" * 64),)
