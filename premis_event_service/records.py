"""What the service understands of an event, an agent or an object, in any version of PREMIS.

Records are immutable; ``record._replace(...)`` gives a changed copy. They are named tuples because
an import builds millions of them.
"""

from __future__ import annotations

import re
from typing import NamedTuple

#: The longest identifier, type, outcome or role: the width of their columns.
MAX_VALUE_LENGTH = 255
#: The longest name of an object. A longer one is cut.
MAX_NAME_LENGTH = 4096
#: The characters that no text of a record may have.
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Attributes = tuple[tuple[str, str], ...]


class Term(NamedTuple):
    """A value that may come from a vocabulary, with its authority attributes."""

    value: str = ""
    authority: str = ""
    authority_uri: str = ""
    value_uri: str = ""


NO_TERM = Term()


class Link(NamedTuple):
    """A typed identifier: an event's own, or that of an agent or object with its roles."""

    type: Term = NO_TERM
    value: str = ""
    roles: tuple[Term, ...] = ()
    #: XLink attributes by local name. ``href`` is PREMIS 3's ``simpleLink``.
    xlink: Attributes = ()
    #: For an agent, the name that the event's own document gave it. It is not part of the XML.
    name: str = ""


class Detail(NamedTuple):
    """A detail of an event, or a note on an outcome."""

    text: str = ""
    #: The XML inside each extension element.
    extensions: tuple[str, ...] = ()


class Outcome(NamedTuple):
    """One ``eventOutcomeInformation``. ``term`` is ``NO_TERM`` where there are only notes."""

    term: Term = NO_TERM
    notes: tuple[Detail, ...] = ()


class Kept(NamedTuple):
    """Something that was sent but has no valid place in PREMIS, and the path where it stood."""

    path: str
    text: str


class EventRecord(NamedTuple):
    """A PREMIS event."""

    identifier: Link
    type: Term
    #: Repaired where it could be, and otherwise as sent.
    date_time: str
    details: tuple[Detail, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    agents: tuple[Link, ...] = ()
    objects: tuple[Link, ...] = ()
    kept: tuple[Kept, ...] = ()
    #: The sender's PREMIS version, 2 or 3.
    version: int = 2
    #: The identifier that the sender gave, if the service replaced it.
    sent_identifier: Link | None = None


class AgentRecord(NamedTuple):
    """A PREMIS agent. It goes by the first of its identifiers."""

    identifiers: tuple[Link, ...]
    names: tuple[Term, ...] = ()
    type: Term = NO_TERM
    agent_version: str = ""
    notes: tuple[str, ...] = ()
    extensions: tuple[str, ...] = ()
    events: tuple[Link, ...] = ()
    rights: tuple[Link, ...] = ()
    environments: tuple[Link, ...] = ()
    kept: tuple[Kept, ...] = ()
    #: The sender's PREMIS version, 2 or 3.
    version: int = 2

    @property
    def identifier(self) -> str:
        return self.identifiers[0].value

    @property
    def name(self) -> str:
        return self.names[0].value if self.names else ""


class ObjectRecord(NamedTuple):
    """A description of an object. It goes by the first of its identifiers."""

    identifiers: tuple[Link, ...]
    name: str = ""
    format: str = ""
    puid: str = ""
    size: int | None = None
    #: Pairs of an algorithm, such as ``sha256``, and a digest in hexadecimal.
    digests: tuple[tuple[str, str], ...] = ()
    #: The identifier of its package.
    within: str = ""
    #: If the package is a METS that names the object, its ``CREATEDATE`` in UTC.
    within_date: str = ""
    #: The identifiers of the objects that it was derived from, and of those derived from it.
    sources: tuple[str, ...] = ()
    derivatives: tuple[str, ...] = ()
    #: Other digests that arrived under its identifier, and those that an admin has since dismissed.
    disputed: tuple[tuple[str, str], ...] = ()
    dismissed: tuple[tuple[str, str], ...] = ()
    #: Those of ``name`` and ``within`` that an admin has set, and that no import changes.
    corrected: tuple[str, ...] = ()
    #: Further identifiers that had a description of their own, before it became part of this one.
    absorbed: tuple[str, ...] = ()

    @property
    def identifier(self) -> str:
        return self.identifiers[0].value
