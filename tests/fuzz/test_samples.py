"""The fuzzer's checks on a few inputs. Add here whatever a fuzzing run finds."""

import pytest

from tests.fuzz.properties import check_date, check_xml
from tests.support.documents import agent_xml, event_xml, schema
from tests.test_dates import DATES


@pytest.fixture
def schemas(maybe_shared):
    return {version: schema(maybe_shared, version) for version in (2, 3)}


def test_dates_and_each_of_their_beginnings_are_refused_or_valid(schemas):
    for date, *_ in DATES:
        for end in range(len(date) + 1):
            check_date(date[:end].encode(), schemas)


@pytest.mark.parametrize(
    "body", [event_xml(objects=[("map", "source")]), agent_xml()], ids=range(2)
)
def test_a_body_that_lacks_any_one_byte_is_refused_or_served_valid(schemas, body):
    for index in range(len(body)):
        check_xml(body[:index] + body[index + 1 :], schemas)
