"""A year of nightly runs on an archive that loses nothing raises no false alarm."""

import io
import shutil

import pytest
from django.core.management import call_command

from tests.support.checking import check, delete, make_bag, pack, rewrite
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db

NIGHT_OF_THE_OUTAGE = 200
#: The replica is brought up to date only so often.
LAG = 9


class Archive:
    def __init__(self, root):
        self.staging, self.share, self.replica = (root / it for it in ("in", "share", "replica"))
        self.kept, self.deleted, self.updated = {}, [], []

    def receive(self, day):
        make_bag(self.staging / f"bag{day}", {"a": str(day)}, identifier=day % 4 and f"id{day}")

    def ingest(self, day):
        [bag] = self.staging.iterdir()
        self.share.mkdir(exist_ok=True)
        object = f"id{bag.name[3:]}" if int(bag.name[3:]) % 4 else bag.name
        self.kept[object] = bag.rename(self.share / bag.name)

    def move(self, day):
        object, path = list(self.kept.items())[-2]
        (self.share / f"shelf{day}").mkdir()
        self.kept[object] = path.rename(self.share / f"shelf{day}" / f"moved-{path.name}")

    def compress(self, day):
        object, path = list(self.kept.items())[-2]
        self.kept[object] = pack(path)

    def deaccession(self, day):
        self.deleted.append(object := next(iter(self.kept)))
        path = self.kept.pop(object)
        shutil.rmtree(path) if path.is_dir() else path.unlink()
        delete(object)

    def amend(self, day):
        bag = list(self.kept.values())[-1]
        rewrite(bag, {"letter": str(day)})
        check(bag, "--copy", "onsite", "--accept-manifest", "--reason", "A letter was added")
        self.updated.append(bag.relative_to(self.share))

    def replicate(self):
        shutil.rmtree(self.replica, ignore_errors=True)
        shutil.copytree(self.share, self.replica)
        while self.updated:
            check(self.replica / self.updated.pop(), "--copy", "offsite", "--accept-manifest")

    def work(self, day):
        steps = {0: self.receive, 3: self.ingest}
        if day > 90:
            steps |= {13: self.amend, 25: [self.move, self.compress][day // 30 % 2]}
            steps |= {28: self.deaccession} if day % 90 == 28 else {}
        steps.get(day % 30, lambda day: None)(day)
        if day % LAG == 3:
            self.replicate()


def test_a_year_with_nothing_lost_sends_no_mail_but_the_outages(
    tmp_path, clock, client, mailoutbox
):
    archive = Archive(tmp_path)
    nightly = ["--due", "90", "--verbosity", "0"]
    printed = set()
    for day in range(365):
        clock.advance(1)
        archive.work(day)
        printed.add(check(archive.staging, "--copy", "onsite", "--transient", *nightly).out)
        if day == NIGHT_OF_THE_OUTAGE:
            archive.share.rename(tmp_path / "down")
            check(archive.share, "--copy", "onsite", *nightly, status=2)
            assert {statuses(client)[it] for it in archive.kept} == {"unclear"}
            (tmp_path / "down").rename(archive.share)
        elif archive.kept:
            printed.add(check(archive.share, "--copy", "onsite", *nightly).out)
        if archive.kept and day % 4 == 3:
            printed.add(check(archive.replica, "--copy", "offsite", *nightly).out)
        if day in (NIGHT_OF_THE_OUTAGE, 364):
            call_command("premis_notify", "--email", "ops@example.org", stdout=io.StringIO())

    archive.replicate()
    check(archive.replica, "--copy", "offsite", *nightly)
    [mail] = mailoutbox
    assert "may not be mounted" in mail.body
    # No other failure was ever logged, so none could have been sent on any night.
    assert [it["state"] for it in failures(client).values()] == ["cleared"]
    assert {it.partition(":")[0] for it in printed} == {"", "Retired but still here"}
    assert statuses(client) == (
        dict.fromkeys(archive.kept, "ok") | dict.fromkeys(archive.deleted, "retired")
    )
