"""The UUIDs that each reader derives. If one changed, a file would be stored a second time."""

import pytest

from premis_event_service.documents import Options
from premis_event_service.sources import FORMATS, UnknownFormat, open_source
from tests.support.sources import DATED, uuids_in

OPTIONS = {
    **DATED,
    "within": "box",
    "strip_prefixes": ("D:/share",),
    "copy": "tape",
    "prefix": "p/",
}
#: For each case: its first and last event as it is, and its first with ``OPTIONS``.
VECTORS = {
    "hand-kept-log.csv": (
        "44cbe6f5af4b5b35841aa98740b89abe",
        "2539d9484b895f5dbc4c9be31b7b7e6a",
        "31fd408010ef5162babec0bd91b30049",
    ),
    "clamscan-infected.log": (
        "fdd54884252f5d9184a915895dc00213",
        "669bfd5b53f95bc9a8a5c1f602a5f95b",
        "354f4861f0415e3ba2a5f0ba0d7c46a6",
    ),
    "fixity-tool-report.tsv": (
        "7d6c86fca05c546a9fb09de4d504a050",
        "098c5adfedf255ecad582322f96906f9",
        "9340566a629856aeaca1cbe72a9b378e",
    ),
    "reports/droid.csv": (
        "fca50855bc855876b67edd1c19a53075",
        "7d5881d47ff558e49cb2be1ddc6bb23e",
        "d5980c5afdcf506880343f610d524785",
    ),
    "reports/siegfried.csv": (
        "fdf2d62e501e5c29baddbfc22f4a4ca1",
        "ee340effc33e57ef83492832dff18f38",
        "cb1139d124ca5b998e24b78f33310047",
    ),
    "reports/siegfried.json": (
        "d0ae6da972b55cd9a703b09c983176f5",
        "13766ee085ee53068fff7c3775282f50",
        "043b40fb934956e88c31316e6b81aa19",
    ),
    "reports/siegfried.yaml": (
        "d0ae6da972b55cd9a703b09c983176f5",
        "13766ee085ee53068fff7c3775282f50",
        "043b40fb934956e88c31316e6b81aa19",
    ),
    "reports/jhove.xml": (
        "50382fb575555cfab0495325581b2a20",
        "50382fb575555cfab0495325581b2a20",
        "5fd274c69f8d53dbba079f0202076e8e",
    ),
    "reports/events.jsonl": (
        "e699efb8fa6e58f58e84a8ed5329dd64",
        "94b9cd1ab156510eb3d21a43557540ef",
        "3b2a02438a695e278ab6c47ef6de0394",
    ),
}


@pytest.mark.parametrize("name", VECTORS)
def test_derived_uuids_never_change(cases, name):
    data = (cases / name).read_bytes()
    first, *_, last = uuids_in(data, **DATED) * 2
    assert (first, last, uuids_in(data, **OPTIONS)[0]) == VECTORS[name]


@pytest.mark.parametrize("name", [format.name for format in FORMATS if format.name != "premis"])
def test_every_format_has_its_uuids_pinned(cases, name):
    def is_in_the_format(case):
        try:
            open_source([(cases / case).read_bytes()], options, is_searching=True).__exit__()
        except UnknownFormat:
            return False
        return True

    options = Options(source_format=name, **DATED)
    assert any(map(is_in_the_format, VECTORS))
