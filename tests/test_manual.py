"""The examples in the README and the manual, run as they are printed."""

import json
import os
import re
import subprocess
import sys
import textwrap

import pytest

from premis_event_service.settings import DEFAULTS
from premis_event_service.vocabulary import KINDS
from tests.support.manual import code_blocks
from tests.support.stores import CHECKOUT

DOCS = CHECKOUT / "docs" / "source"
IDENTIFIER = "5f0c2a1e7b7d4c0e9a43d1f6b2c8e790"

pytestmark = pytest.mark.only_on("sqlite")


def blocks(path, language):
    pattern = rf"^\.\. code-block:: {language}\n\n((?:(?:   .*)?\n)+)"
    return [textwrap.dedent(found) for found in re.findall(pattern, path.read_text("utf-8"), re.M)]


def run(command, server, folder=DOCS / "examples"):
    environment = {**os.environ, "BASE": server.url}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_readme_posts_an_event_that_shows_on_the_site(serve):
    server = serve()
    (command,) = re.findall(r"\$ (curl .*)", (CHECKOUT / "README.rst").read_text("utf-8"))
    run(["sh", "-c", command.replace("http://127.0.0.1:8000", server.url)], server, CHECKOUT)
    assert IDENTIFIER in server.get("/event/").text


def test_the_api_pages_examples_work(serve):
    server = serve()
    script = "".join(blocks(DOCS / "api.rst", "bash"))
    printed = run(["sh", "-ec", script], server)
    assert (printed.count("12 files"), printed.count("13 files")) == (4, 2)
    assert '"name": "Nightly fixity checker"' in printed
    answer, end = json.JSONDecoder().raw_decode(printed)
    assert answer["outcomes"] == [{"outcome": "success", "notes": ["No threats found."]}]
    assert json.loads(printed[end:].partition("\n")[0]) == answer
    server.request("DELETE", f"/APP/event/{answer['identifier']}/")

    server.post("/APP/event/", (DOCS / "examples" / "event.xml").read_bytes())
    event, search = map(json.loads, blocks(DOCS / "api.rst", "json"))
    assert server.get(f"/event/{IDENTIFIER}.json").json() | {"added": event["added"]} == event
    served = server.get("/event/search.json").json()["feed"]
    assert served | {"link": search["feed"]["link"]} == search["feed"]


def test_the_crontab_is_silent_while_all_is_well(make_store, tmp_path):
    store = make_store()
    for folder in ["share", "elsewhere", "backup"]:
        (tmp_path / folder).mkdir()
    (tmp_path / "share" / "empty").touch()
    (tmp_path / "share" / "MD5SUMS").write_text("d41d8cd98f00b204e9800998ecf8427e  empty\n")
    crontab = code_blocks("routine", "text")[0].replace("/mnt", str(tmp_path))
    commands = re.findall(r"premis-event-service (.*)", crontab)
    script = "\n".join(f"{sys.executable} -m premis_event_service {it}" for it in commands)
    assert subprocess.check_output(["sh", "-ec", script], env=store.environment()) == b""
    assert (tmp_path / "backup" / "premis.sqlite3").exists()


@pytest.mark.django_db
def test_the_hosts_example_works():
    (program,) = code_blocks("hosting", "python", "Models")
    names = {}
    exec(program, names)
    assert list(names["found"]) == [names["event"]]


def test_every_setting_is_in_the_manual():
    page = (DOCS / "configuration.rst").read_text("utf-8")
    assert [name for name in DEFAULTS if f"``{name}``" not in page] == []


def test_every_command_is_in_the_table(make_store):
    listed = re.findall(r"^   \* - ``(.+)``$", (DOCS / "commands.rst").read_text("utf-8"), re.M)
    assert listed == re.findall(r"^  ([a-z-]+) ", make_store().run("--help").stdout, re.M)


def test_every_kind_is_in_the_manual():
    page = (DOCS / "vocabulary.rst").read_text("utf-8")
    assert dict(re.findall(r"^   \* ``(\w+)`` (.+)$", page, re.M)) == KINDS


def test_the_readme_and_the_index_list_the_same_pages():
    pages = re.findall(r"^   ([a-z-]+)$", (DOCS / "index.rst").read_text("utf-8"), re.M)
    readme = (CHECKOUT / "README.rst").read_text("utf-8")
    assert re.findall(r"<docs/source/(.+)\.rst>", readme) == pages
