"""Refusing what MySQL would cut, take for something else, or drop the connection over.

4.0's tables are usually utf8mb3, which has no four-byte characters, and compare ``A`` and ``a`` as
one. They often cannot roll back either, so these checks come before anything is written. On other
databases they refuse nothing.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from ..errors import Invalid, TooLarge, quoted
from ..ledger import Draft, format, sql
from ..ledger.subjects.event import event_facts
from ..models import Agent, Event, EventObjectLink, LinkObject
from ..records import AgentRecord
from . import columns
from .recording import Prepared, agent_draft

_CONVERT = "An administrator can lift this limit with the command `adopt --convert`."
_CODECS = {"latin1": "cp1252", "ascii": "ascii"}
_TABLES = [model._meta.db_table for model in (Agent, Event, EventObjectLink, LinkObject)]
#: The bytes that a driver sends with a backslash before them.
_ESCAPED = b"\0\n\r\\'\"\x1a"
#: Room for a statement's other values, and its SQL.
_STATEMENT_MARGIN = 16 * 1024


class _Limits(NamedTuple):
    #: The character sets of the columns, and of the connection, that are not utf8mb4.
    narrow_charsets: set[str]
    #: By table, the character set and collation of an identifier that ignores letter case.
    loose_keys: dict[str, tuple[str, str]]
    max_allowed_packet: int


#: By the driver's connection. A refusal reads them again, in case the tables have been converted.
_remembered: WeakKeyDictionary[Any, _Limits] = WeakKeyDictionary()


def check_events(using: str, events: Sequence[Prepared]) -> None:
    """Raise ``Invalid`` or ``TooLarge`` if the database cannot hold these events as they are."""
    if sql.connection_of(using).vendor != "mysql":
        return
    limits, texts, objects = _limits(using), [], []
    for event in events:
        record, original, xml = event.record, event.original, event.xml
        if not _surely_fits(limits, xml, original):
            facts = event_facts(record, 0, 0, 0)
            draft = Draft(format.EVENT, format.ADD, "", facts, xml, original)
            _check_size(limits, draft, columns.event_texts(record).values())
        if limits.narrow_charsets or limits.loose_keys:
            links = columns.linked_objects(record).values()
            objects += [link.value for link in links]
            texts += [*columns.event_texts(record).values(), *(it.type.value for it in links)]
            texts += [link.value for link in record.agents]
    check_texts(using, texts + objects)
    check_keys(using, LinkObject, objects)


def check_agents(using: str, agents: Sequence[tuple[AgentRecord, bytes]]) -> None:
    """Refuse agents, each given with its original, that the database cannot hold."""
    if sql.connection_of(using).vendor != "mysql":
        return
    for record, original in agents:
        texts = columns.agent_texts(record).values()
        _check_size(_limits(using), agent_draft(format.ADD, record, original), texts)
        check_texts(using, texts)
    check_keys(using, Agent, [record.identifier for record, _ in agents])


def check_descriptions(using: str, drafts: Sequence[Draft]) -> None:
    """Refuse the entries of objects' descriptions that the database cannot hold."""
    if sql.connection_of(using).vendor != "mysql":
        return
    for draft in drafts:
        text = json.dumps(draft.facts, ensure_ascii=False)
        if not _surely_fits(_limits(using), text.encode(), b""):
            _check_size(_limits(using), draft, [])
        if _limits(using).narrow_charsets:
            check_texts(using, [text])


def check_texts(using: str | None, texts: Iterable[str]) -> None:
    """Refuse a character that the tables, or the connection to them, cannot hold."""
    using = sql.alias(using)
    if sql.connection_of(using).vendor != "mysql":
        return
    text = "".join(text for text in texts if not text.isascii())
    if text and _misfit(text, _limits(using)) and (found := _misfit(text, _read_limits(using))):
        character, charset = found
        raise Invalid(
            f"The database's character set, {charset}, cannot hold the character "
            f"U+{ord(character):04X}. {_CONVERT} The connection needs utf8mb4 too."
        )


def check_keys(using: str, model: sql.Model, wanted: Sequence[str]) -> None:
    """Refuse an object's or agent's identifier that the table cannot tell from another."""
    if sql.connection_of(using).vendor != "mysql" or not wanted:
        return
    if _clash(using, _limits(using), model, wanted) and (
        pair := _clash(using, _read_limits(using), model, wanted)
    ):
        raise Invalid(
            f"The database cannot tell the identifier {quoted(pair[1])} from {quoted(pair[0])}, "
            f"because its table ignores letter case and accents. {_CONVERT}"
        )


def _surely_fits(limits: _Limits, xml: bytes, original: bytes) -> bool:
    return 4 * (len(xml) + len(original)) + _STATEMENT_MARGIN < limits.max_allowed_packet


def _check_size(limits: _Limits, draft: Draft, texts: Iterable[str]) -> None:
    """Refuse a record whose entry or row is more than one statement may hold."""
    payload = format.compress(format.pack(draft.facts, draft.premis, draft.original))
    size = _STATEMENT_MARGIN + max(
        len(value) + sum(map(value.count, _ESCAPED)) for value in (payload, "".join(texts).encode())
    )
    if size > limits.max_allowed_packet:
        raise TooLarge(
            f"This {draft.subject} takes {size:,} bytes to store, and the database accepts "
            f"{limits.max_allowed_packet:,} at once. An administrator can raise max_allowed_packet."
        )


def _misfit(text: str, limits: _Limits) -> tuple[str, str] | None:
    """Return the first character that a character set in use lacks, with that set."""
    for charset in sorted(limits.narrow_charsets):
        for character in text:
            if charset.startswith("utf8"):
                fits = ord(character) <= 0xFFFF
            else:
                fits = bool(character.encode(_CODECS.get(charset, "ascii"), "ignore"))
            if not fits:
                return character, charset
    return None


def _clash(
    using: str, limits: _Limits, model: sql.Model, wanted: Sequence[str]
) -> tuple[str, str] | None:
    """Return two identifiers, stored or wanted, that differ but that the table takes for one."""
    if model._meta.db_table not in limits.loose_keys:
        return None
    column = "object_identifier" if model is LinkObject else "agent_identifier"
    stored = [row[0] for row in sql.select(using, model, [column], column, set(wanted))]
    charset, collation = limits.loose_keys[model._meta.db_table]
    weight = f"WEIGHT_STRING(CONVERT(%s USING {charset}) COLLATE {collation})"
    seen: dict[bytes, str] = {}
    for names in sql.chunks(dict.fromkeys(name.rstrip(" ") for name in (*stored, *wanted))):
        [weights] = sql.fetch(using, f"SELECT {', '.join([weight] * len(names))}", names)
        for name, key in zip(names, weights, strict=True):
            if seen.setdefault(key, name) != name:
                return seen[key], name
    return None


def _limits(using: str) -> _Limits:
    sql.connection_of(using).ensure_connection()
    return _remembered.get(sql.connection_of(using).connection) or _read_limits(using)


def _read_limits(using: str) -> _Limits:
    rows = sql.fetch(
        using,
        "SELECT table_name, column_name, character_set_name, collation_name "
        "FROM information_schema.columns WHERE table_schema = DATABASE() "
        f"AND table_name IN {sql.marks(_TABLES)} AND character_set_name IS NOT NULL",
        _TABLES,
    )
    [(own, packet)] = sql.fetch(using, "SELECT @@character_set_connection, @@max_allowed_packet")
    loose = {
        table: (charset, collation)
        for table, column, charset, collation in rows
        if column in ("object_identifier", "agent_identifier") and not collation.endswith("_bin")
    }
    limits = _Limits({own, *(row[2] for row in rows)} - {"utf8mb4"}, loose, packet)
    _remembered[sql.connection_of(using).connection] = limits
    return limits
