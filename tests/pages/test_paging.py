"""Paging through a list while events come and go."""

import pytest

from tests.support.documents import links, titles, uuid_of
from tests.support.pages import Page, add

pytestmark = pytest.mark.django_db

LIST = "/event/search/?count=3"


def add_all(client, first, last):
    for number in range(first, last + 1):
        add(client, number)


def heading(page):
    return page.of_class("bar", "/h2")[0].removesuffix(", latest arrival first")


def test_previous_skips_no_row_however_many_have_arrived(client):
    add_all(client, 1, 8)
    page = Page(client, LIST).follow("Next")
    add_all(client, 9, 12)
    seen = []
    while "Previous" in page.of_class("pager", "/a"):
        page = page.follow("Previous")
        seen.append((heading(page), page.events))
    assert seen == [
        ("12 events 5 to 7", [8, 7, 6]),
        ("12 events 2 to 4", [11, 10, 9]),
        ("12 events 1 to 1", [12]),
    ]
    assert page.follow("Next").events == [11, 10, 9]


def test_the_last_page_ends_at_the_total_after_arrivals(client):
    add_all(client, 1, 8)
    second = Page(client, LIST).follow("Next")
    add_all(client, 9, 11)
    last = second.follow("Next")
    assert (heading(last), last.events) == ("11 events 10 to 11", [2, 1])
    assert last.of_class("pager", "/*") == ["Previous", "1", "2", "3"]
    assert second.follow("1").events == [11, 10, 9]


def test_previous_leads_to_the_top_when_all_earlier_rows_are_gone(client):
    add_all(client, 1, 7)
    second = Page(client, LIST).follow("Next")
    for number in (5, 6, 7):
        client.delete(f"/APP/event/{uuid_of(number)}/")
    first = second.follow("Previous")
    assert (heading(first), first.events) == ("4 events 1 to 3", [4, 3, 2])


def test_a_feeds_previous_links_skip_no_entry(client):
    add_all(client, 1, 4)
    feed = client.get(links(client.get("/APP/event/?orderby=-ordinal&count=2"))["next"])
    add_all(client, 5, 7)
    seen = []
    while "previous" in links(feed):
        feed = client.get(links(feed)["previous"])
        seen = titles(feed) + seen
    assert seen == [uuid_of(number) for number in (7, 6, 5, 4, 3)]
