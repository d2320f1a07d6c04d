"""The examples of the pages on getting events in and out, run as they are written."""

import os
import re
import shutil
import subprocess
import sys
import textwrap
import uuid
from pathlib import Path

import pytest

from premis_event_service.client import Client
from premis_event_service.documents import Document, content
from tests.support.documents import event_xml
from tests.support.posting import post_event
from tests.support.stores import CHECKOUT

pytestmark = pytest.mark.only_on("sqlite")

LOCAL = "http://127.0.0.1:8000"


def blocks(page, language):
    text = (CHECKOUT / "docs" / "source" / f"{page}.rst").read_text()
    found = re.findall(rf"code-block:: {language}\n((?:\n|   .*\n)+)", text)
    return [textwrap.dedent(block).strip() for block in found]


def run_console(page, store, folder, urls, skip=0):
    """Each command must succeed, and print what the page shows, if it shows anything."""
    env = store.environment({"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"})
    for block in blocks(page, "console")[skip:]:
        for shown, real in urls.items():
            block = block.replace(shown, real)
        for example in block.replace("\\\n", " ").split("$ ")[1:]:
            command, _, expected = example.partition("\n")
            command = command.replace("premis-event-service", "python -m premis_event_service", 1)
            output = subprocess.check_output(command, shell=True, cwd=folder, env=env, text=True)
            assert not expected.strip() or output.split() == expected.split()


def test_the_first_steps_log_an_event_that_shows(serve, tmp_path):
    server = serve()
    run_console("quickstart", server.store, tmp_path, {LOCAL: server.url}, skip=1)
    assert "letter-1.pdf" in server.get("/event/").text
    assert server.get("/event/fixity.json").json()["counts"]["ok"] == 1
    assert "Eicar-Signature FOUND" in server.get("/").text
    Client(server.url).log("virus check", outcome="success", object="letter-1.pdf")
    assert server.get("/event/failures.json").json()["total"] == 0


def test_the_commands_for_importing_work(shared, serve, tmp_path):
    here, there = serve(), serve()
    post_event(there)
    (tmp_path / "packages").symlink_to(shared / "corpus")
    urls = {LOCAL: here.url, "https://events.example.org": there.url}
    for page in ["importing", "exporting", "harvesting"]:
        run_console(page, here.store, tmp_path, urls)
    assert "fixity check" in (tmp_path / "checks.csv").read_text()
    assert len(list(Client(here.url).search())) == 136


def test_the_documented_derivation_is_the_real_one():
    (block,), names = blocks("derived-uuid", "python"), {}
    exec(block, names)
    with Document([event_xml("7", objects=["b", "a"])]) as document:
        (found,) = document.events()
    assert content.derived_uuid(found.record) == uuid.uuid5(names["namespace"], names["name"]).hex


def test_the_clients_examples_work(serve, tmp_path, capsys):
    server, names = serve(), {}
    for block in blocks("client", "python"):
        exec(block.replace(LOCAL, server.url), names)
    assert capsys.readouterr().out.startswith("400 ")
    run_console("client", server.store, tmp_path, {LOCAL: server.url})
    types = [event.type.value for event in Client(server.url).search(orderby="ordinal")]
    assert types == ["fixity check", "migration", "fixity check", "fixity check", "virus check"]


def test_the_commands_for_other_formats_work(cases, serve, tmp_path):
    server = serve()
    shutil.copytree(cases, tmp_path, dirs_exist_ok=True)
    run_console("formats", server.store, tmp_path, {LOCAL: server.url})
    assert len(list(Client(server.url).search(object="disk-4/Zoé letter.pdf"))) == 2
    assert len(list(Client(server.url).search(object="CD-002"))) == 2
