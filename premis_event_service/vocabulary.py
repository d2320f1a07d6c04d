"""The meaning behind the ways in which tools spell an event's type and its outcome."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from urllib.parse import unquote

from .records import Term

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
    "dea": "deaccessioning, deaccessioned",
    "del": "delete, deleted",
    "fil": "name cleanup, file name change, rename",
    "fix": "fixity, fixity checking, fixity verification, fixity validation, checksum check, "
    "checksum verification, checksum validation, integrity check",
    "for": "file format identification",
    "ing": "ingest",
    "mes": "checksum calculation, checksum generation, fixity generation, fixity calculation",
    "nor": "normalisation",
    "val": "format validation",
    "vir": "virus scan, antivirus check, antivirus scan, malware scan",
}
_RESULT_SPELLINGS = {
    "success": "suc, success, successful, succeeded, pass, passed, ok, okay, positive, valid, "
    "verified, complete, completed, completed successfully, true",
    "failure": "fai, fail, failed, failure, error, negative, unsuccessful, invalid, ko, nok, "
    "mismatch, false",
    "warning": "war, warn, warning, warnings, partial, partial pass, partial success, "
    "pass with warnings, passed with warnings, success with warnings, completed with warnings",
}
_URI = re.compile(r"[a-z][a-z0-9+.-]*:\S+", re.ASCII | re.IGNORECASE)
_WORD_BREAK = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|[\s_]+")


def is_uri(value: str) -> bool:
    """Whether a value is an absolute URI."""
    return _URI.fullmatch(value) is not None


def _last_part(value: str) -> str:
    value = value.strip()
    if not is_uri(value):
        return value
    return unquote(re.split(r"[/#]" if "/" in value else r"[:#]", value.rstrip("/#"))[-1])


@lru_cache(maxsize=4096)
def _bare(value: str) -> str:
    """A spelling without its URI, letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", _last_part(value)).casefold()


def _by_spelling(*tables: Mapping[str, str]) -> dict[str, str]:
    return {
        _bare(spelling): meaning
        for table in tables
        for meaning, spellings in table.items()
        for spelling in spellings.split(",")
    }


_KIND_OF = _by_spelling(_OTHER_KIND_SPELLINGS, KINDS, {code: code for code in KINDS})
_RESULT_OF = _by_spelling(_RESULT_SPELLINGS)
_RESULT_OF |= {f"not{bare}": "failure" for bare in ("ok", "okay", "successful", "passed", "valid")}


class Vocabulary:
    """The usual spellings, with a site's own, which win.

    ``kinds`` maps a spelling to a kind's code or label, and ``results`` to one of ``RESULTS``.
    """

    def __init__(
        self, kinds: Mapping[str, str] | None = None, results: Mapping[str, str] | None = None
    ) -> None:
        self._kinds = _KIND_OF | {
            _bare(spelling): _KIND_OF.get(_bare(kind), "")
            for spelling, kind in (kinds or {}).items()
        }
        self._results = _RESULT_OF | {
            _bare(spelling): result
            for spelling, result in (results or {}).items()
            if result in RESULTS
        }

    def kind(self, event_type: Term) -> str | None:
        """The code of the kind that an event type names, if it names one."""
        for spelling in (event_type.value_uri, event_type.value):
            if spelling and (kind := self._kinds.get(_bare(spelling))):
                return kind
        return None

    def result(self, outcomes: Iterable[Term]) -> str:
        """The worst result among an event's outcomes. Empty ones do not count."""
        results = [self._result(term) for term in outcomes if term.value or term.value_uri]
        return min(results, key=RESULTS.index, default="unknown")

    def _result(self, outcome: Term) -> str:
        spellings = (_bare(value) for value in (outcome.value, outcome.value_uri) if value)
        known = [self._results[bare] for bare in spellings if bare in self._results]
        return min(known, key=RESULTS.index, default="unknown")


@lru_cache(maxsize=1024)
def label(value: str) -> str:
    """A type, outcome or role as words: ``…/#fixityCheck`` is "Fixity check"."""
    part = _last_part(value)
    if "/eventType/" in value:
        part = KINDS.get(part, part)
    elif "/eventOutcome/" in value:
        part = _RESULT_OF.get(part, part)
    if " " not in part and part.upper() != part:
        part = _WORD_BREAK.sub(" ", part).strip().lower()
    return part[:1].upper() + part[1:] or value
