"""On a store that 5.1.0 filled, the first run finds what has gone, and fails nothing sound."""

import json
import shutil

import pytest

from tests.support.checking import make_bag, make_list, pack, rewrite
from tests.support.stores import CHECKOUT
from tests.upgrade.releases import python

pytestmark = pytest.mark.releases("5.1.0")

# Starting Python for each command would take most of the test's time.
DRIVER = """
import contextlib, io, json, os, sys
from premis_event_service.standalone.command import main
for step in json.load(sys.stdin):
    if step[0] == "rename":
        os.rename(*step[1:])
        continue
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            status = main(step)
        except SystemExit as exit:
            status = exit.code
    print(json.dumps([status, out.getvalue()]))
"""


def run_all(store, code, *steps):
    steps = json.dumps([list(map(str, step)) for step in steps])
    printed = python(code, "-c", DRIVER, env=store.env, input=steps)
    return [json.loads(line) for line in printed.splitlines()]


def test_the_first_run_finds_a_bag_that_has_gone_and_fails_nothing_sound(
    release, make_store, tmp_path
):
    share, store = tmp_path / "share", make_store(migrated=False)
    for name in ("gone", "moved before", "moved after", "forged"):
        make_bag(share / name, {"a": name}, identifier=f"id:{name}")
    for name in ("mss/box", "renamed before", "renamed after"):
        make_bag(share / name, {"a": name})
    for name in ("part 1", "part 2"):
        make_bag(share / name, {"a": name}, identifier="id:parts")
    make_list(share / "list")
    archive = pack(make_bag(share / "zipped", {"a": "z"}, identifier="id:zipped"))
    (tmp_path / "cut").write_bytes(archive.read_bytes()[:99])
    onsite = ["--copy", "onsite"]
    ran = run_all(
        store,
        release,
        ["check-files", share, *onsite],
        ["check-files", share / "mss" / "box", *onsite],  # A second object, "box".
        ["rename", archive, tmp_path / "whole"],
        ["rename", tmp_path / "cut", archive],
        ["rename", share / "moved before", share / "mss" / "moved"],
        ["rename", share / "renamed before", share / "new name"],
        ["check-files", share, *onsite],  # A third, "zipped.zip", which fails.
    )
    assert [status for status, _ in ran] == [0, 0, 1]

    (tmp_path / "whole").rename(archive)
    shutil.rmtree(share / "gone")
    rewrite(share / "forged")
    (share / "moved after").rename(share / "mss" / "also moved")
    (share / "renamed after").rename(share / "newer name")
    nightly = ["check-files", share, *onsite]
    _, (status, first), (_, second), (verified, _) = run_all(
        store, CHECKOUT, ["migrate"], [*nightly, "--due", "90"], nightly, ["verify"]
    )

    assert (status, verified) == (1, 0)
    assert first.endswith("10 objects: 3 ok, 0 with warnings, 2 failed, 5 not due.\n")
    assert f"ok       renamed after\n  Moved from {share}/renamed after\n" in first
    assert second.endswith("10 objects: 8 ok, 0 with warnings, 2 failed.\n")
    for printed in (first, second):
        lines = printed.splitlines()
        assert [it[9:] for it in lines if it.startswith("FAILED")] == ["id:gone", "id:forged"]
        to_retire = {it.partition(" --object ")[2] for it in lines if it.startswith("No longer")}
        assert to_retire == {"box", "zipped.zip", "'renamed before'"}
