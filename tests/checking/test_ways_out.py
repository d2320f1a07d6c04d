"""The command that a message names does end the alarm."""

import io
import re
import shlex
import shutil

import pytest
from django.core.management import call_command

from tests.support.checking import check, make_bag, make_list, write
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db


def lose_a_package(share):
    shutil.rmtree(share / "disk" / "it's")


def lose_a_disk(share):
    shutil.rmtree(share / "disk")


def lose_one_of_two_places(share):
    shutil.rmtree(share / "part 2")


def add_junk(share):
    write(share, {"junk.zip": "PK"})


@pytest.mark.parametrize("copy", ["", "far away"])
@pytest.mark.parametrize("change", [lose_a_package, lose_a_disk, lose_one_of_two_places, add_junk])
def test_after_the_named_command_the_next_run_is_quiet(change, copy, tmp_path, client):
    for name in ("disk/it's", "disk/b"):
        make_list(tmp_path / name, {"file": name})
    for name in ("part 1", "part 2"):
        make_bag(tmp_path / name, {"file": name}, identifier="parts")
    nightly = [tmp_path, "--copy", copy, "--due", "90", "--verbosity", "0"]
    check(*nightly)
    change(tmp_path)
    assert check(*nightly, status=None).status
    nightly += ["--ignore", "*.zip"]
    ran = check(*nightly, status=None)

    [arguments] = re.findall("retire-copy (.*)", ran.out + ran.err)
    call_command("premis_retire_copy", *shlex.split(arguments), "--no-input", stdout=io.StringIO())

    assert check(*nightly) == (0, "", "")
    assert failures(client, "state=open") == {}
    assert set(statuses(client).values()) <= {"ok", "retired"}
    assert statuses(client)["parts"] == "ok"
