"""What a message says, how long it may be, and that users' text stays text."""

import json
import re

import pytest
from django.test.utils import override_script_prefix

from tests.support.documents import NS, uuid_of
from tests.support.notifying import fail, failure_xml, notify
from tests.support.objects import described, on_copy

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

SITE = "https://events.example.org"


@pytest.fixture
def sent(smtp, hook):
    """Return a function that runs ``notify``, and gives the mail and the webhook's JSON."""

    def run():
        assert notify("--email", "a@example.org", "--webhook", hook.url)[0] == 0
        return smtp.mails[-1], hook.posts[-1]

    return run


def add_batch(client, *parts):
    body = f'<premis xmlns="{NS["p2"]}">{"".join(parts)}</premis>'
    assert client.post("/APP/batch/", body, content_type="application/xml").status_code < 300


def test_a_message_has_names_reasons_and_links(client, settings, sent):
    settings.PREMIS_SITE_URL = SITE
    failure = failure_xml(1, "The digest differs.", on_copy("offsite"), objects=["ark:/1/a"])
    add_batch(client, described("ark:/1/a", name="carte à jouer.tif"), failure.decode())
    mail, post = sent()
    subject = "PREMIS Event Service: 1 new failure, Fixity check of carte à jouer.tif"
    assert mail["Subject"].strip() == subject
    assert mail.get_content().splitlines() == [
        "1 new failure in PREMIS Event Service",
        "",
        "Failed: Fixity check, 2020-05-13 09:14:55 UTC",
        "  Object: carte à jouer.tif (ark:/1/a)",
        "  Copy: offsite",
        "  Reason: The digest differs.",
        f"  {SITE}/event/{uuid_of(1)}/",
        "",
        f"All open failures: {SITE}/event/failures/",
    ]
    assert post["text"].replace("`", "") == mail.get_content().strip()
    assert post["failures"] == client.get("/event/failures.json").json()["failures"]


def test_without_a_site_url_a_message_says_once_that_it_has_no_links(client, sent):
    fail(client, 1)
    fail(client, 2)
    mail, post = sent()
    for text in (mail.get_content(), post["text"]):
        assert text.count("PREMIS_SITE_URL") == 1 and "/event/" not in text
        assert uuid_of(1) in text and uuid_of(2) in text


@pytest.mark.parametrize(
    ("given", "known", "expected"),
    [
        ("/", "/", ""),
        ("", "/premis/", "/premis"),
        ("/premis/", "/premis/", "/premis"),
        ("/premis", "/", "/premis"),
        ("/coda", "/coda/premis/", "/coda/premis"),
        ("/coda/premis", "/premis/", "/coda/premis"),
    ],
)
def test_a_link_has_the_path_prefix_once(client, settings, hook, given, known, expected):
    settings.PREMIS_SITE_URL = SITE + given
    fail(client, 1)
    with override_script_prefix(known):
        notify("--webhook", hook.url)
    assert re.findall(r"https\S+", hook.posts[0]["text"]) == [
        f"{SITE}{expected}/event/{uuid_of(1)}/",
        f"{SITE}{expected}/event/failures/",
    ]


def test_users_text_starts_no_line_and_no_header(client, sent):
    text = "x\nBcc: b@example.org\u2028Failed: y\x85\x9b2J\u202e =?utf-8?q?=0ACc:_c?="
    fail(client, 1, type=text, note=text, more=on_copy(text), objects=[text])
    mail, post = sent()
    assert (mail["Bcc"], mail["Cc"]) == (None, None)
    assert mail["Subject"].isprintable() and "=0ACc" in mail["Subject"]
    for body in (mail.get_content(), post["text"]):
        lines = body.splitlines()
        assert all(map(str.isprintable, lines))
        starts = [line.split()[0] for line in lines if line]
        assert starts == ["1", "Failed:", "Object:", "Copy:", "Reason:", *"---", "Event:", "This"]


def test_users_text_is_no_markup_in_a_chat(client, settings, sent):
    settings.PREMIS_SITE_URL = SITE
    text = "` <!channel> <http://x|y> @all [a](http://x) *b* &lt; ```"
    fail(client, "id)*@here*", type=text, note=text, more=on_copy(text), objects=[text])
    _, post = sent()
    assert not re.search(r"[<>]|@\w", post["text"])
    assert "&lt;!channel&gt;" in post["text"] and "&amp;lt;" in post["text"]
    assert not re.search(r"[`*@&()\[\]]", re.sub(r"`[^`\n]+`", "", post["text"]))
    assert post["failures"][0]["reason"] == text
    assert client.get(re.findall(rf"{SITE}(\S+)", post["text"])[0]).status_code == 200


def test_a_message_is_bounded_however_large_its_failures_are(client, settings, sent):
    settings.PREMIS_SITE_URL = SITE
    long = "&🗄" * 5000
    names = [f"{number}{long[:250]}" for number in range(12)]
    facts = {"type": long[:255], "note": long, "more": on_copy(long[:255]), "objects": names}
    failures = [failure_xml(f"{n}{long[:250]}", **facts).decode() for n in range(25)]
    add_batch(client, *(described(name, name=long) for name in names), *failures)
    mail, post = sent()
    assert len(mail.get_content()) < 21_000 and len(post["text"]) <= 4000
    assert len(json.dumps(post, ensure_ascii=False).encode()) < 120_000
    for text in (mail.get_content(), post["text"]):
        assert f"And {25 - text.count('Failed: ')} more." in text and "and 9 more objects" in text
    assert not re.search(r"&(?!amp;)", post["text"])
    row = post["failures"][0]
    assert (post["total"], len(row["objects"]), row["more_objects"]) == (25, 10, 2)
