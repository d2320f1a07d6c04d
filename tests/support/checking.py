"""Packages made by the usual tools, and ways to run ``check-files`` on them."""

import io
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import bagit
import ocfl
import pytest
from django.core.management import CommandError, call_command

from premis_event_service.client import Client
from premis_event_service.management.commands.premis_check_files import StoreLog
from premis_event_service.reports.places import known_places
from premis_event_service.search import Search

FILES = {"a.txt": "one", "b.txt": "two", "sub/c.txt": "three"}


def write(folder, files=FILES):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)
    return folder


def make_bag(folder, files=FILES, identifier=None):
    info = {"External-Identifier": identifier} if identifier else None
    bagit.make_bag(str(write(folder, files)), info, checksums=["md5", "sha256"])
    return folder


def make_ocfl(folder, files=FILES, identifier="info:example/1", **options):
    source = write(folder.with_name(f"{folder.name}-source"), files)
    ocfl.Object(identifier=identifier, content_path_normalization=None, **options).create(
        str(source), ocfl.VersionMetadata(), str(folder)
    )
    return folder


def add_version(folder, files):
    source = write(folder.with_name(f"{folder.name}-source"), files)
    ocfl.Object().add_version_with_content(str(folder), str(source), ocfl.VersionMetadata())


def make_list(folder, files=FILES, tool="md5sum", name="list.md5"):
    write(folder, files)
    (folder / name).write_bytes(subprocess.check_output([*tool.split(), *files], cwd=folder))
    return folder


def run_tool(*command, cwd=None):
    """Return what a program prints. The test is skipped if the program is not installed."""
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not on PATH")
    return subprocess.check_output(list(map(str, command)), cwd=cwd)


def archived(folder, form, *options):
    """Put a folder into an archive beside it, in place of any earlier one, and return its path."""
    if form != "7z":
        return Path(shutil.make_archive(str(folder), form, folder.parent, folder.name))
    (path := folder.with_name(f"{folder.name}.7z")).unlink(missing_ok=True)
    run_tool("7z", "a", "-mx=1", *options, path, folder.name, cwd=folder.parent)
    return path


#: Each kind's maker, and the folder in a package that has the files.
KINDS = {"bag": (make_bag, "data/"), "ocfl": (make_ocfl, "v1/content/"), "list": (make_list, "")}


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def problems(self):
        return [line[2:] for line in self.out.split("\n") if line.startswith("  ")]


def check(*arguments, status=0):
    """Run the command on the test's own database, and expect this exit status (None: any)."""
    out, err, found = io.StringIO(), io.StringIO(), 0
    try:
        call_command("premis_check_files", *map(str, arguments), stdout=out, stderr=err)
    except CommandError as error:
        found = error.returncode
        err.write(str(error))
    assert status in (None, found), (out.getvalue(), err.getvalue())
    return Ran(found, out.getvalue(), err.getvalue())


def logged():
    return [event.record for event in Search().walk()]


def notes_of(record):
    """A check's problems, one to a line, without the totals that lead them."""
    notes = [it.text for it in record.outcomes[0].notes if it.text]
    return [line for note in notes[1:] for line in note.split("\n")]


def totals_of(record):
    return record.outcomes[0].notes[0].text


def objects():
    return [record.objects[0].value for record in logged()]


def pack(folder, format="zip"):
    """Replace a folder with an archive of it, and return that."""
    archive = shutil.make_archive(str(folder), format, folder.parent, folder.name)
    shutil.rmtree(folder)
    return Path(archive)


def rewrite(bag, files=None):
    """Change a bag's payload, and rewrite its manifests to match."""
    write(bag / "data", files or {"a.txt": "forged"})
    bagit.Bag(str(bag)).save(manifests=True)


def delete(object, copy=""):
    """Log a deliberate deletion."""
    event = Client.event("deletion", outcome="success", object=object, copy=copy)
    StoreLog("test").add(event, "")


def places(copy=""):
    """Each place at which something is expected, with its object."""
    return {it.place: it.object for it in known_places("default", copy) if it.is_expected}
