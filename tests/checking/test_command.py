"""The real command, with a service and with the embedded store, and the manual's page."""

import fcntl
import os
import pty
import shlex
import shutil
import struct
import subprocess
import sys
import termios

import pytest
import requests

from premis_event_service.client import Client
from tests.support.checking import make_bag, make_list, totals_of, write
from tests.support.manual import code_blocks
from tests.support.scripted import scripted
from tests.support.stores import CHECKOUT, COMMAND, clean_environment

pytestmark = pytest.mark.only_on("sqlite")

WITHOUT_DJANGO = """
import sys
sys.modules["django"] = None
from premis_event_service.standalone.command import main
sys.exit(main())
"""


@pytest.fixture(scope="module")
def server(module_serve):
    access = {"PREMIS_WRITE_ACCESS": "token", "PREMIS_READ_ACCESS": "token"}
    server = module_serve(env=access | {"PREMIS_MAX_BATCH_BYTES": "50000"})
    server.token = server.store.run("token", "create", "storage", "--can", "add").stdout.strip()
    return server


@pytest.fixture
def remote(server):
    """Run the command where there is no Django and no store."""

    def run(*arguments, status=0, **env):
        env = {"PREMIS_URL": server.url, "PREMIS_TOKEN": server.token, **env}
        command = [sys.executable, "-c", WITHOUT_DJANGO, "check-files", *map(str, arguments)]
        done = subprocess.run(
            command, env=clean_environment() | env, cwd=CHECKOUT, capture_output=True, text=True
        )
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


def checks_of(server, name):
    return list(Client(server.url, server.token).search(object=name, orderby="ordinal"))


def test_a_token_that_can_add_is_enough_to_catch_a_rewritten_list(server, remote, tmp_path):
    folder = make_list(tmp_path / "Zoé")
    remote(folder, "--url", server.url, "--within", "all", PREMIS_URL="")
    make_list(folder, {"a.txt": "forged", "b.txt": "two", "sub/c.txt": "three"})
    shown = remote(folder, status=1, PYTHONIOENCODING="ascii").stdout
    assert shown.startswith("FAILED   Zo\\xe9\n  Manifest changed: list.md5")
    assert [it.outcomes[0].term.value for it in checks_of(server, "Zoé")] == ["success", "failure"]


def test_a_token_that_can_add_is_enough_to_notice_what_has_gone(remote, tmp_path):
    for name in ("share/kept", "share/lost"):
        make_list(tmp_path / name, {"file": name})
    remote(tmp_path / "share", "--copy", "far & away")
    shutil.rmtree(tmp_path / "share" / "lost")
    shown = remote(tmp_path / "share", "--copy", "far & away", "--due", "9", status=1).stdout
    assert shown.startswith("FAILED   lost\n  Package missing: ")
    assert shown.endswith("1 failed, 1 not due.\n")


def test_without_a_token_it_exits_with_2(remote, tmp_path):
    assert "takes a token" in remote(make_list(tmp_path), status=2, PREMIS_TOKEN="").stderr


@pytest.mark.parametrize("option", ["--jobs=0", "--due=nan", "--url=ftp://x", "--within=\x01"])
def test_a_wrong_option_exits_with_2(option, remote, tmp_path):
    assert remote(make_list(tmp_path), option, status=2).stdout == ""


def test_a_failure_too_large_for_the_service_is_still_logged(server, remote, tmp_path):
    write(tmp_path / "large", {"l.md5": "".join(f"{'0' * 32}  {n:099}\n" for n in range(2000))})
    assert remote(tmp_path, status=1).stdout.count("Missing: ") == 2000
    (event,) = checks_of(server, "large")
    assert totals_of(event) == "Missing: 2,000."


def test_a_run_that_loses_the_service_keeps_its_results_and_is_resumed(server, remote, tmp_path):
    def pass_on_until_the_second_check(request):
        if proxy.paths.count("/APP/batch/") > 1:
            return None
        headers = {"Authorization": request.headers["Authorization"]}
        url = server.url + request.path
        answer = requests.request(request.command, url, data=request.body, headers=headers)
        return answer.status_code, answer.content, {}

    names = ["first", "second", "third"]
    for name in names:
        make_list(tmp_path / name)
    with scripted(pass_on_until_the_second_check) as proxy:
        done = remote(tmp_path, "--url", proxy.url, "--retries", "0", status=2)
    assert done.stdout.split() == ["ok", "first", "ok", "second"]
    assert "Cannot log the check of second." in done.stderr
    assert [len(checks_of(server, name)) for name in names] == [1, 0, 0]
    remote(tmp_path, "--due", "1")
    assert [len(checks_of(server, name)) for name in names] == [1, 1, 1]


def test_a_store_that_cannot_be_used_exits_with_2(make_store, tmp_path):
    store = make_store(migrated=False)
    store.file.write_text("This is no database, though it has the name of one.")
    assert "Cannot use" in store.run("check-files", make_list(tmp_path), status=2).stderr


def test_a_terminal_shows_a_progress_bar(server, tmp_path):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = [*COMMAND, "check-files", make_list(tmp_path), "--url", server.url, "--dry-run"]
    env = server.store.environment({"PREMIS_TOKEN": server.token})
    subprocess.run(command, env=env, stderr=terminal, check=True)
    os.write(terminal, b"end")
    assert b"1 of 1:   0%" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_the_manuals_commands_work(server, remote, make_store, tmp_path):
    make_bag(tmp_path / "share" / "letters", identifier="ark:/99999/letters")
    maps = make_bag(tmp_path / "share" / "maps", {"map1.tif": "1", "map2.tif": "2"})
    shutil.copytree(tmp_path / "share", tmp_path / "offsite")
    (write(maps, {"data/map1.tif": "rot"}) / "data" / "map2.tif").unlink()

    store, session = make_store(), "\n".join(code_blocks("checking", "console"))
    examples = session.replace("/mnt", str(tmp_path)).split("$ premis-event-service ")[1:]
    for example, status in zip(examples, [1, 0, 1], strict=True):
        command, _, shown = example.partition("\n")
        printed = store.run(*shlex.split(command), status=status).stdout
        assert printed == shown or (not shown and "maps" in printed and "letters" not in printed)

    (line,) = code_blocks("checking", "text")
    line = line.replace("/mnt", str(tmp_path)).replace("https://events.example.org", server.url)
    printed = remote(*shlex.split(line.partition("check-files")[2]), status=1).stdout
    assert printed == "FAILED   maps\n  Changed: data/map1.tif\n  Missing: data/map2.tif\n"
    assert len(checks_of(server, "ark:/99999/letters")) == 1
