"""What a document says of its objects and its packages, kept in its scratch tables."""

from __future__ import annotations

import pickle
import re
import sqlite3
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ..premis import descriptions
from ..premis import object_facts as premis_objects
from ..records import ObjectRecord
from . import links, mets
from .open_object import OpenObject
from .parsing import Element

TABLES = """
    CREATE TABLE described (number INTEGER PRIMARY KEY, part, value, category, line, record);
    CREATE TABLE included (value, package, part, line);
    CREATE TABLE files (number INTEGER PRIMARY KEY, part, id, owner, digest, record);
    CREATE TABLE locations (file INTEGER PRIMARY KEY, location, base_name);
    CREATE TABLE pointed (div, part, id);
    CREATE TABLE packages (part INTEGER PRIMARY KEY, line, objid, label, created, div, div_label);
"""
# A METS file element describes an object if each is the other's only match: by the file's ADMID,
# its ID or its digest, or by the ADMID of a div that points at the file.
_FINISHING = (
    "CREATE INDEX described_1 ON described (part, value)",
    "CREATE INDEX included_1 ON included (part, value)",
    # The sections that have just one file object, and the file elements that name just one.
    "CREATE TABLE lone AS SELECT section, MIN(value) AS value FROM placed JOIN described "
    "ON number = object WHERE category NOT IN ('intellectualentity', 'representation') "
    "GROUP BY section HAVING COUNT(DISTINCT value) = 1",
    "CREATE INDEX lone_1 ON lone (section)",
    "CREATE TABLE filed AS SELECT number AS file, part, MIN(value) AS value FROM holding "
    "CROSS JOIN files ON number = reference CROSS JOIN lone USING (section) "
    "GROUP BY number HAVING COUNT(DISTINCT value) = 1",
    "CREATE INDEX filed_1 ON filed (part, value)",
    "CREATE INDEX files_1 ON files (part, id)",
    "CREATE INDEX files_2 ON files (part, owner)",
    "CREATE INDEX files_3 ON files (part, digest)",
    # The files of each div that names an object's section, unless they are another object's.
    "CREATE TABLE on_page AS SELECT DISTINCT div, part, number AS file, base_name FROM pointed "
    "CROSS JOIN files USING (part, id) LEFT JOIN locations ON file = number "
    "WHERE div IN (SELECT reference FROM holding) AND number NOT IN (SELECT file FROM filed)",
    "CREATE INDEX on_page_1 ON on_page (part, base_name)",
    "CREATE TABLE alone_on_page AS SELECT part, file, MIN(value) AS value FROM "
    "(SELECT div, part, MIN(file) AS file FROM on_page GROUP BY div HAVING COUNT(*) = 1) "
    "CROSS JOIN holding ON reference = div CROSS JOIN placed USING (section) "
    "CROSS JOIN (SELECT number, value, category FROM described) ON number = object "
    "WHERE category NOT IN ('intellectualentity', 'representation') "
    "GROUP BY div HAVING COUNT(DISTINCT value) = 1",
    "CREATE INDEX alone_on_page_1 ON alone_on_page (part, value)",
)
_FILE = "SELECT record, location FROM files LEFT JOIN locations ON file = number WHERE "
_FILES_OF = (
    f"{_FILE} number IN (SELECT file FROM filed WHERE part = ? AND value = ? LIMIT 2)",
    f"{_FILE} part = ? AND owner = ? LIMIT 2",
    f"{_FILE} part = ? AND id = ? LIMIT 2",
)
_FILES_WITH_DIGEST = f"{_FILE} part = ? AND digest = ? LIMIT 2"
_NAMESAKES_ON_PAGE = (
    f"{_FILE} number IN (SELECT file FROM on_page CROSS JOIN holding ON reference = div "
    "CROSS JOIN placed USING (section) WHERE part = ? AND base_name = ? AND object = ?) LIMIT 2"
)
_ALONE_ON_PAGE = (
    f"{_FILE} number IN (SELECT file FROM alone_on_page WHERE part = ? AND value = ?) LIMIT 2"
)
_ENTITIES = (
    "SELECT DISTINCT value FROM described WHERE part = ? AND category = 'intellectualentity'"
)
_IN_SECTION = "AND number IN (SELECT object FROM placed WHERE section = ?)"
_UUID_AT_END = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}(?=/?\Z)", re.IGNORECASE)


class Described(NamedTuple):
    """An object as its document describes it."""

    record: ObjectRecord
    line: int | None
    #: The METS or PREMIS document that it is in.
    part: int = 0


class Objects:
    """Fill it, ``finish`` it after the ``Structure`` whose tables it shares, and then ask it."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        #: Whether the document has a PREMIS object.
        self.has_any = False
        self._has_files = False
        self.package_of = lru_cache(16)(self._package_of)

    def add_object(self, number: int, part: int, line: int | None, found: OpenObject) -> None:
        # An environment is software or hardware, and nothing that the archive keeps.
        if not found.identifiers or found.category == "environment":
            return
        record, self.has_any = found.record(), True
        row = (number, part, record.identifier, found.category, line, pickle.dumps(record))
        self._tables.execute("INSERT INTO described VALUES (?, ?, ?, ?, ?, ?)", row)
        members = found.others(premis_objects.MEMBER)
        rows = ((member, record.identifier, part, line) for member in members)
        self._tables.executemany("INSERT INTO included VALUES (?, ?, ?, ?)", rows)

    def add_from_mets(
        self, element: Element, name: str, number: int, parent: int, part: int
    ) -> None:
        """Note what a METS element says of its package, or of a file.

        ``parent`` is the number of the element around it or, for a pointer to a file, of its div.
        """
        execute, label = self._tables.execute, element.get("LABEL", "")
        if name == "mets":
            row = (part, element.sourceline, element.get("OBJID", "").strip(), label)
            execute("INSERT INTO packages VALUES (?, ?, ?, ?, '', NULL, '')", row)
        elif name == "metsHdr":
            execute("UPDATE packages SET created = ? WHERE part = ?", (mets.created(element), part))
        elif name == "div":
            first_div = "UPDATE packages SET div = ?, div_label = ? WHERE part = ? AND div IS NULL"
            sections = (element.get("DMDID") or element.get("MDID") or "").split() or [""]
            execute(first_div, (f"{part} {sections[0]}", label.strip(), part))
        elif name == "file":
            own_id = element.get("ID", "")
            in_id = _UUID_AT_END.search(own_id)
            names = (own_id, element.get("OWNERID") or (in_id[0] if in_id else None))
            facts, self._has_files = mets.file_facts(element), True
            own = (facts.digests[0][1] if facts.digests else None, pickle.dumps(facts))
            execute("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)", (number, part, *names, *own))
        elif name == "FLocat":
            location = mets.location(element)
            located = (parent, location, _base_name(location))
            execute("INSERT OR IGNORE INTO locations VALUES (?, ?, ?)", located)
        elif name in mets.FILE_POINTERS and (file_id := element.get("FILEID", "").strip()):
            execute("INSERT INTO pointed VALUES (?, ?, ?)", (parent, part, file_id))

    def finish(self) -> None:
        for statement in _FINISHING:
            self._tables.execute(statement)

    def descriptions(self) -> Iterator[Described]:
        """Yield each METS's package, each object, and each that is only named as a member."""
        execute = self._tables.execute
        for part, line, label, div_label in execute(
            "SELECT part, line, label, div_label FROM packages"
        ):
            if package := self.package_of(part):
                name = premis_objects.read_name(label or div_label)
                own = execute(
                    "SELECT record FROM described WHERE part = ? AND value = ?", (part, package)
                )
                named = ObjectRecord((links.bare_link(package),), name=name)
                if row := own.fetchone():
                    named = descriptions.merged(pickle.loads(row[0]), named)
                yield Described(named, line, part)
        described = execute("SELECT number, part, line, record FROM described")
        for number, part, line, record in described:
            filed = self._with_its_file(pickle.loads(record), part, number)
            yield Described(self._with_its_package(filed, part), line, part)
        for value, package, part, line in execute(
            "SELECT * FROM included AS i WHERE NOT EXISTS "
            "(SELECT 1 FROM described WHERE part = i.part AND value = i.value)"
        ):
            yield Described(ObjectRecord((links.bare_link(value),), within=package), line, part)

    def _with_its_file(self, record: ObjectRecord, part: int, number: int) -> ObjectRecord:
        """Fill an object's gaps from its METS file element, or else from a ``file:`` identifier."""
        queries: list[tuple[Any, ...]] = [(query, record.identifier) for query in _FILES_OF]
        queries += [(_FILES_WITH_DIGEST, digest) for _, digest in record.digests]
        names = filter(None, (*(link.value for link in record.identifiers), record.name))
        queries += [(_NAMESAKES_ON_PAGE, _base_name(name), number) for name in names]
        queries.append((_ALONE_ON_PAGE, record.identifier))
        found = (self._tables.execute(query, (part, *keys)).fetchall() for query, *keys in queries)
        files = next(filter(None, found), []) if self._has_files else []
        if len(files) == 1:
            filed = pickle.loads(files[0][0])._replace(name=files[0][1] or "")
            if descriptions.rival_digests(record, filed):
                filed = filed._replace(digests=())
            record = descriptions.merged(record, filed)
        paths = (it.value for it in record.identifiers if it.value.lower().startswith("file:"))
        return record if record.name else record._replace(name=mets.as_name(next(paths, "")))

    def _with_its_package(self, record: ObjectRecord, part: int) -> ObjectRecord:
        if record.within:
            return record
        execute = self._tables.execute
        for link in record.identifiers:
            includer = "SELECT package FROM included WHERE part = ? AND value = ?"
            if row := execute(includer, (part, link.value)).fetchone():
                return record._replace(within=row[0])
        package = self.package_of(part)
        if not package or any(link.value == package for link in record.identifiers):
            return record
        [(created,)] = execute("SELECT created FROM packages WHERE part = ?", [part])
        return record._replace(within=package, within_date=created)

    def _package_of(self, part: int) -> str:
        """Return the identifier that a METS goes by, or "" if it has none or is no METS."""
        execute = self._tables.execute
        row = execute(
            "SELECT objid, div, div_label FROM packages WHERE part = ?", [part]
        ).fetchone()
        if row is None or row[0]:
            return str(row[0]) if row else ""
        for query, values in ((_ENTITIES, [part]), (f"{_ENTITIES} {_IN_SECTION}", [part, row[1]])):
            if len(entities := execute(f"{query} LIMIT 2", values).fetchall()) == 1:
                return str(entities[0][0])
        return match[0] if (match := _UUID_AT_END.search(row[2])) else ""


def _base_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]
