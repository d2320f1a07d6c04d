"""A row's short cut sees what reading the whole event would."""

import pytest

from premis_event_service.pages.glance import glances
from premis_event_service.search import Search
from tests.support.bulk import run_json
from tests.support.documents import NS
from tests.support.pages import add

pytestmark = pytest.mark.django_db

DECOY = f"""<eventOutcomeInformation><eventOutcomeDetail><eventOutcomeDetailExtension>
  <premis:linkingObjectIdentifierValue xmlns:premis="{NS["p2"]}">decoy</premis:linkingObjectIdentifierValue>
</eventOutcomeDetailExtension></eventOutcomeDetail></eventOutcomeInformation>"""  # noqa: E501


def test_a_glance_agrees_with_the_record(client, shared):
    run_json("import", shared / "corpus", shared / "cases")
    add(client, 1, objects=["a&b", "<c>", "é"], outcomes=["ok", "fail"])
    add(client, 2, objects=["real"], more=DECOY)
    add(client, 3, type="", outcomes=["", "ok"], date="2020-05-13 09:14+0100", objects=["", "a"])
    events = Search().first(1000)
    assert len(events) > 135
    for event, seen in zip(events, glances(events), strict=True):
        assert seen.spelling[:2] == event.spelling[:2]
        assert seen.date_time == event.record.date_time
        assert seen.objects == [link.value for link in event.record.objects if link.value]
