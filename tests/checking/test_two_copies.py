"""A seeded state machine: real packages on two copies are damaged, moved, repaired and checked."""

import hashlib
import os
import random
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from premis_event_service.audit.verifying import verify
from tests.support.checking import check, pack, write
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db

COPIES = ("onsite", "offsite")
#: Each object's kind. Those whose names begin with "ark" say so in bag-info.txt.
OBJECTS = {"ark:/1/a": "bag", "ark:/1/b": "bag", "box": "bag", "photos": "list"}
SEEDS = range(int(os.environ.get("PREMIS_TEST_SEEDS", "2")))
STEPS = 50


def listed(files):
    return "".join(f"{hashlib.md5(it.encode()).hexdigest()}  {n}\n" for n, it in files.items())


def files_of(object, version):
    payload = {"one.txt": f"{object} " * 99, f"sub/{version}.txt": f"version {version}"}
    if OBJECTS[object] == "list":
        return payload | {"files.md5": listed(payload)}
    payload = {f"data/{name}": text for name, text in payload.items()}
    tags = {
        "bagit.txt": "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
        "bag-info.txt": f"External-Identifier: {object}\n" if object.startswith("ark") else "",
        "manifest-md5.txt": listed(payload),
    }
    return payload | tags | {"tagmanifest-md5.txt": listed(tags)}


@dataclass
class Held:
    """One copy of one object."""

    object: str
    copy: str
    folder: Path
    format: str = ""
    version: int = 0
    state: str = "whole"
    #: Whether it has moved since it last passed.
    has_moved: bool = False

    @property
    def path(self):
        return self.folder.with_name(f"{self.folder.name}.{self.format}".rstrip("."))

    def remove(self):
        shutil.rmtree(self.path) if self.path.is_dir() else self.path.unlink(missing_ok=True)
        self.state = "missing"

    def put(self):
        self.remove()
        write(self.folder, files_of(self.object, self.version))
        if self.format:
            pack(self.folder, self.format)
        self.state = "whole"


class Archive:
    """Each method in ``STEPS`` is one thing that may happen to a copy of an object."""

    STEPS = (
        "damage",
        "remove",
        "move",
        "pack",
        "repair",
        "repair",
        "update",
        "run",
        "run",
        "audit",
    )

    def __init__(self, root, seed, client):
        self.root, self.random, self.client = root, random.Random(seed), client
        self.held = [
            Held(object, copy, root / copy / object.rpartition("/")[2])
            for copy in COPIES
            for object in OBJECTS
        ]
        for held in self.held:
            held.put()
        self.audit()

    def step(self):
        name, held = self.random.choice(self.STEPS), self.random.choice(self.held)
        print(name, held)  # The story of a failing seed.
        getattr(self, name)(held)

    def damage(self, held):
        if held.state != "whole":
            return
        if held.format:
            # One that has a new name, and cannot be opened, could be anything.
            if not held.has_moved:
                held.path.write_bytes(held.path.read_bytes()[: self.random.choice([0, 100, 600])])
                held.state = "damaged"
            return
        names = list(files_of(held.object, held.version))
        victims = self.random.sample(names[:2] if held.has_moved else names, 2)
        for name in victims[: self.random.choice([1, 2])]:
            path = held.path / name
            path.unlink() if self.random.random() < 0.5 else path.write_text("rot")
        held.state = "damaged"

    def remove(self, held):
        held.remove()

    def move(self, held):
        if held.state == "whole":
            held.remove()
            shelf, name = self.random.choice(["", "x", "y/z"]), f"n{self.random.getrandbits(32)}"
            held.folder, held.has_moved = self.root / held.copy / shelf / name, True
            held.put()

    def pack(self, held):
        if held.state == "whole":
            held.remove()
            held.format, held.has_moved = self.random.choice(["", "zip", "tar"]), True
            held.put()

    def repair(self, held):
        held.put()

    def update(self, held, version=None):
        held.put()
        self.check(held.path, held.copy, status=0)
        held.version = self.random.randrange(2) if version is None else version
        held.put()
        self.check(held.path, held.copy, "--accept-manifest", status=0)

    def run(self, held):
        self.check(self.root / held.copy, held.copy, "--due", "90")
        for it in self.held:
            if it.copy == held.copy and it.state == "missing":
                assert statuses(self.client)[it.object] != "ok"

    def audit(self, held=None):
        """Read everything. An object is ok exactly if its copies are whole and alike."""
        for copy in COPIES:
            self.check(self.root / copy, copy)
        found = statuses(self.client)
        assert found.keys() == OBJECTS.keys()
        for object, status in found.items():
            copies = {(it.state, it.version) for it in self.held if it.object == object}
            is_sound = copies in ({("whole", 0)}, {("whole", 1)})
            assert (status == "ok") == is_sound, (object, status)

    def check(self, path, copy, *options, status=None):
        print(check(path, "--copy", copy, *options, status=status).out)
        for held in self.held:
            if held.state == "whole" and held.path.is_relative_to(path):
                held.has_moved = False


@pytest.mark.parametrize("seed", SEEDS)
def test_an_object_is_ok_exactly_when_its_copies_are_whole_and_alike(seed, tmp_path, client):
    archive = Archive(tmp_path, seed, client)
    for _ in range(STEPS):
        archive.step()
    for held in archive.held:
        archive.update(held, version=0) if held.version else archive.repair(held)
    for copy in COPIES:
        archive.check(tmp_path / copy, copy, "--due", "90", status=0)
    assert statuses(client) == dict.fromkeys(OBJECTS, "ok")
    assert failures(client, "state=open") == {}
    assert verify().problems == []
