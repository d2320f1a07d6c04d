"""The demo's events and descriptions, as records."""

from __future__ import annotations

import hashlib
import random
import uuid
from typing import Any

from ...common import instants
from ...premis import package_checks
from ...premis.copies import copy_extension
from ...premis.package_checks import PackageCheck
from ...premis.resolutions import RESOLUTION_TYPE, with_resolves
from ...records import Detail, EventRecord, Link, ObjectRecord, Outcome, Term
from .plan import ARK, OF_BAGS, OF_FILES, Step

AGENTS = {
    "demo-ingest": ("Example ingest pipeline", "Software"),
    "demo-checker": ("Example fixity checker", "Software"),
    "demo-converter": ("Example image converter", "Software"),
    "demo-unit": ("Example preservation unit", "Organization"),
}
#: Each type's agent and detail.
_TYPES = {
    "ingestion": ("demo-ingest", "Accepted an invented package into the repository."),
    "virus check": ("demo-ingest", "Scanned every file in the package."),
    "validation": ("demo-ingest", "Validated the files against their formats."),
    "replication": ("demo-ingest", "Copied the package to the second site."),
    "fixity check": ("demo-checker", "Compared SHA-256 digests with the manifest."),
    "recovery": ("demo-unit", "Restored the damaged file from the second site."),
    "migration": ("demo-converter", "Converted TIFF to JPEG 2000."),
    "deaccession": ("demo-unit", "Withdrawn as a duplicate."),
    RESOLUTION_TYPE: ("demo-unit", "False alarm"),
}
#: The note on an outcome, by type and outcome.
_NOTES = {
    ("fixity check", "warning"): "The storage node timed out.",
    ("validation", "warning"): "A TIFF tag is out of sequence.",
    ("virus check", "failure"): "Heuristics.Broken.Media FOUND",
    (RESOLUTION_TYPE, "success"): "Two other scanners find nothing.",
}
_FILES_IN_A_BOX = 10


def descriptions(identifier: str) -> list[ObjectRecord]:
    """Describe a file or a bag, and the packages that it is within."""
    stem, _, suffix = identifier.removeprefix(ARK).partition("-")
    key = stem.rstrip("0123456789")
    number = stem.removeprefix(key)
    collection = _described(ARK + key, (OF_FILES | OF_BAGS)[key])
    if key in OF_BAGS:
        return [collection, _described(identifier, f"{key}-{number}", within=ARK + key)]
    box = 1 + int(number) // (_FILES_IN_A_BOX * len(OF_FILES))
    package = _described(f"{ARK}{key}-box{box}", f"{OF_FILES[key]}, box {box}", within=ARK + key)
    digest = _digest(identifier)
    file = _described(
        identifier,
        f"{key}-{number}.{suffix or 'tif'}",
        format="JPEG 2000" if suffix else "Tagged Image File Format",
        puid="x-fmt/392" if suffix else "fmt/353",
        size=int(digest[:7], 16),
        digests=(("sha256", digest),),
        within=package.identifier,
    )
    return [collection, package, file]


def _described(identifier: str, name: str, **facts: Any) -> ObjectRecord:
    return ObjectRecord((Link(Term("ARK"), identifier),), name, **facts)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _package_check(step: Step) -> PackageCheck:
    """Say where a bag was looked for, and what it held."""
    place = f"/mnt/{step.copy}/bags/{step.object.removeprefix(ARK)}"
    check = PackageCheck(place, host=f"{step.copy}.example.org", state=package_checks.MISSING)
    if not step.edition:
        return check
    files = 8 + int(_digest(step.object)[:2], 16) - step.edition
    return check._replace(
        state=package_checks.PASSED,
        kind="BagIt bag",
        identifier=step.object,
        files=files,
        bytes=files * (10**7 + int(_digest(step.object)[2:9], 16) // 2),
        contents=(("sha256", _digest(f"{step.object} {step.edition}")),),
    )


def event(step: Step, chance: random.Random, failures: dict[str, str]) -> EventRecord:
    """Make a step's event. ``failures`` keeps each object's latest, for a resolution to name."""
    agent, detail = _TYPES[step.type]
    note = _NOTES.get((step.type, step.outcome), "")
    if step.edition == 0:
        note = f"Package missing: {_package_check(step).place}"
    elif step.outcome == "failure" and not note:
        note = "The file's SHA-256 digest has changed."
    named: tuple[Link, ...] = (Link(Term("ARK"), step.object),)
    if step.makes:
        named = (
            Link(Term("ARK"), step.object, (Term("source"),)),
            Link(Term("ARK"), step.makes, (Term("outcome"),)),
        )
    copy = (copy_extension(step.copy),) if step.copy else ()
    role = "executing program" if AGENTS[agent][1] == "Software" else "implementer"
    record = EventRecord(
        Link(Term("UUID"), uuid.UUID(int=chance.getrandbits(128), version=4).hex),
        Term(step.type),
        instants.to_datetime(step.instant).strftime("%Y-%m-%dT%H:%M:%SZ"),
        (Detail(detail),),
        (Outcome(Term(step.outcome), (Detail(note, copy),) if note or copy else ()),),
        (Link(Term("local"), agent, (Term(role),)),),
        named,
    )
    if step.edition is not None:
        record = package_checks.with_packages(record, [_package_check(step)])
    if step.outcome == "failure":
        failures[step.object] = record.identifier.value
    return with_resolves(record, [failures[step.object]] if step.type == RESOLUTION_TYPE else [])
