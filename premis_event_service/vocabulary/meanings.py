"""The meaning behind the ways in which tools spell an event's type and its outcome."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from urllib.parse import unquote

from ..records import Term
from . import outcome_sentences

#: The Library of Congress's preservation event types, by code.
KINDS = {
    "acc": "accession",
    "app": "appraisal",
    "cap": "capture",
    "com": "compression",
    "cop": "compiling",
    "cre": "creation",
    "dea": "deaccession",
    "dec": "decompression",
    "del": "deletion",
    "der": "decryption",
    "dig": "digital signature validation",
    "dis": "dissemination",
    "dsg": "digital signature generation",
    "dsp": "displaying",
    "enc": "encryption",
    "exe": "execution",
    "exp": "exporting",
    "ext": "extraction",
    "ffa": "forensic feature analysis",
    "fil": "filename change",
    "fix": "fixity check",
    "for": "format identification",
    "ima": "imaging",
    "ine": "ingestion end",
    "ing": "ingestion",
    "ins": "ingestion start",
    "int": "interpreting",
    "ipc": "information package creation",
    "ipm": "information package merging",
    "ips": "information package splitting",
    "mee": "metadata extraction",
    "mem": "metadata modification",
    "mes": "message digest calculation",
    "mig": "migration",
    "mod": "modification",
    "nor": "normalization",
    "pac": "packing",
    "poa": "policy assignment",
    "prt": "printing",
    "qua": "quarantine",
    "rec": "recovery",
    "red": "redaction",
    "ref": "refreshment",
    "ren": "rendering",
    "rep": "replication",
    "tra": "transfer",
    "unp": "unpacking",
    "unq": "unquarantine",
    "val": "validation",
    "vir": "virus check",
}

#: Worst first.
RESULTS = ("failure", "warning", "unknown", "success")

_OTHER_KIND_SPELLINGS = {
    "acc": "accessioning",
    "com": "compress",
    "cre": "create, created",
    "dea": "deaccessioning, deaccessioned",
    "dec": "decompress",
    "del": "delete, deleted",
    "der": "decrypt",
    "dig": "signature validation, signature verification, digital signature verification",
    "dis": "disseminate",
    "enc": "encrypt",
    "exp": "export",
    "fil": "name cleanup, rename",
    "fix": "fixity, fixity checking, fixity verification, fixity validation, checksum check, "
    "checksum verification, checksum validation, integrity check",
    "for": "file format identification",
    "ine": "ingest end",
    "ing": "ingest, ingested",
    "ins": "ingest start",
    "ipc": "sip creation, aip creation, dip creation",
    "mes": "checksum calculation, checksum generation, fixity generation, fixity calculation, "
    "digest calculation, message digest generation",
    "mig": "migrate, format migration",
    "nor": "normalisation, normalize, normalise",
    "rep": "replicate",
    "unp": "unpack",
    "val": "validate, format validation, file format validation",
    "vir": "virus checking, virus scan, antivirus check, antivirus scan, malware scan",
}
_RESULT_SPELLINGS = {
    "success": "suc, success, successful, succeeded, pass, passed, ok, okay, positive, valid, "
    "verified, complete, completed, completed successfully, true, well-formed and valid",
    "failure": "fai, fail, failed, failure, error, fatal, negative, unsuccessful, invalid, ko, "
    "nok, mismatch, false, no success, not ok, not okay, not successful, not passed, not valid, "
    "not well-formed, well-formed but not valid",
    "warning": "war, warn, warning, warnings, partial, partial pass, partial success, "
    "pass with warnings, passed with warnings, success with warnings, completed with warnings",
}
# The Library of Congress serves each term's page and data under the term's URI with a suffix.
_PAGE_SUFFIX = re.compile(r"\.(?:html|json|rdf|nt)$")
_URI = re.compile(r"[a-z][a-z0-9+.-]*:\S+", re.ASCII | re.IGNORECASE)
_WORD_BREAK = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|[\s_]+")


def is_uri(value: str) -> bool:
    """Return whether a value is an absolute URI."""
    return _URI.fullmatch(value) is not None


def _last_part(value: str) -> str:
    value = value.strip()
    if not is_uri(value):
        return value
    part = re.split(r"[/#]" if "/" in value else r"[:#]", value.rstrip("/#"))[-1]
    return unquote(_PAGE_SUFFIX.sub("", part))


@lru_cache(maxsize=4096)
def bare(value: str) -> str:
    """Return a spelling without its URI, letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", _last_part(value)).casefold()


@lru_cache(maxsize=4096)
def _own(value: str) -> str:
    """Return the key of a site's own spelling. A URI stays whole: others may end as it does.

    So do signs and numbers: without its punctuation, -1 would be 1.
    """
    value = value.strip()
    whole = is_uri(value) or not any(character.isalpha() for character in value)
    return f" {value.casefold()}" if whole else bare(value)


def _meaning(meanings: Mapping[str, str], value: str) -> str | None:
    if not value:
        return None
    own = _own(value)
    return meanings[own] if own in meanings else meanings.get(bare(value))


def _by_spelling(*tables: Mapping[str, str]) -> dict[str, str]:
    return {
        bare(spelling): meaning
        for table in tables
        for meaning, spellings in table.items()
        for spelling in spellings.split(",")
    }


_KIND_OF = _by_spelling(_OTHER_KIND_SPELLINGS, KINDS, {code: code for code in KINDS})
_RESULT_OF = _by_spelling(_RESULT_SPELLINGS)


class Vocabulary:
    """The usual spellings, with a site's own, which win.

    ``kinds`` maps a spelling to a kind's code or label, and ``results`` to one of ``RESULTS``.
    """

    def __init__(
        self, kinds: Mapping[str, str] | None = None, results: Mapping[str, str] | None = None
    ) -> None:
        self._kinds = _KIND_OF | {
            _own(spelling): _KIND_OF.get(bare(kind), "") for spelling, kind in (kinds or {}).items()
        }
        self._results = _RESULT_OF | {
            _own(spelling): result
            for spelling, result in (results or {}).items()
            if result in RESULTS
        }

    def kind(self, event_type: Term) -> str | None:
        """Return the code of the kind that an event type names, if it names one."""
        spellings = (event_type.value_uri, event_type.value)
        return next(filter(None, (_meaning(self._kinds, value) for value in spellings)), None)

    def result(self, outcomes: Iterable[Term], event_type: Term | None = None) -> str:
        """Return the worst result among an event's outcomes. Empty ones do not count.

        Some words, such as "changed", are a failure only where the event's type is a check.
        """
        results = [self._result(it, event_type) for it in outcomes if it.value or it.value_uri]
        return min(results, key=RESULTS.index, default="unknown")

    def _result(self, outcome: Term, event_type: Term | None) -> str:
        spellings = [value for value in (outcome.value, outcome.value_uri) if value]
        known = [_meaning(self._results, value) for value in spellings]
        if outcome.value and (not known[0] or (known[0], outcome.value[-1]) == ("success", "?")):
            kind = self.kind(event_type) if event_type else None
            said = outcome_sentences.result_of(_last_part(outcome.value), kind)
            known[0] = None if said == "unknown" else said
        return min(filter(None, known), key=RESULTS.index, default="unknown")


@lru_cache(maxsize=1024)
def label(value: str) -> str:
    """Return a type, outcome or role as words: ``…/#fixityCheck`` is "Fixity check"."""
    part = _last_part(value)
    if "/eventType/" in value:
        part = KINDS.get(part, part)
    elif "/eventOutcome/" in value:
        part = _RESULT_OF.get(part, part)
    if " " not in part and part.upper() != part:
        part = _WORD_BREAK.sub(" ", part).strip().lower()
    return part[:1].upper() + part[1:] or value
