"""The result that an outcome states in words, such as ``No virus found`` or ``CHECKSUM_NO_MATCH``.

A word of failure makes it a failure unless it is negated. A success needs a word that says so and
nothing that casts doubt on it. Anything else is unknown.
"""

from __future__ import annotations

import re
from functools import lru_cache

#: The kinds of event in which words such as "changed" and "found" are bad news.
CHECKS = frozenset({"fix", "vir", "val", "dig"})


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_FAILURES = _set(
    "fail fails failed failing failure failures error errors errored fatal invalid unsuccessful "
    "unsuccessfully corrupt corrupted corruption corruptions damage damaged broken mismatch "
    "mismatches mismatched mismatching nomatch infected infection infections malformed unreadable "
    "rejected ko nok"
)
_FAILURES_OF_A_CHECK = _set(
    "changed changes removed deleted missing lost absent differ differs differed different "
    "difference differences discrepancy discrepancies modified altered tampered truncated bad "
    "wrong incorrect inconsistent unequal quarantined noncompliant"
)
#: Good news when negated, and otherwise bad only when something is said to be found.
_TROUBLES = _set("virus viruses malware threat threats problem problems issue issues anomalies")
_FINDINGS = _set("found detected")
_WARNINGS = _set("warn warning warnings partial partially")
#: Negated, these are failures.
_SUCCESSES = _set(
    "success successful successfully succeed succeeded succeeds pass passes passed ok okay valid "
    "match matches matched matching intact unchanged unmodified unaltered uninfected clean "
    "identical equal same correct good wellformed compliant"
)
#: Negated, these say only that the work was not done.
_CONFIRMATIONS = _set("verified confirmed validated")
#: That a check came to its end says nothing of what it found.
_ENDINGS = _set("complete completed finished done")
_NEGATIONS = _set("no not non none nothing never neither nor without zero 0")
_DOUBTS = _set(
    "but except however although though unless if until only some most almost maybe perhaps "
    "probably possibly likely presumably apparently assumed presumed should would could may might "
    "be will can cannot unable pending queued waiting running started starting progress scheduled "
    "skip skipped skipping interrupted aborted cancelled canceled stopped timeout timed retry "
    "retrying incomplete unfinished unknown unclear unverified unchecked unconfirmed unexpected "
    "expected previous previously last earlier before yet todo disabled bypassed ignored "
    "overridden forced denied refused exception crash crashed dry simulated false negative ?"
)
#: Words that change nothing, wherever they stand.
_FILLERS = _set(
    "a an the all any every each both is are was were been being has have had does do did and "
    "or of in on at to for from with against by as it its this that result results outcome status "
    "file files bitstream bitstreams object objects item items bag package payload manifest copy "
    "copies data content contents bytes size sizes checksum checksums hash hashes digest digests "
    "signature signatures value values stored original recorded computed calculated md5 sha sha1 "
    "sha256 sha512 crc32 fixity integrity check checks checked scan scanned test tests audit "
    "validation verification comparison format schema transfer ingest ingestion migration "
    "normalization replication job task operation process reported known"
)
_AUXILIARIES = _set("is are was were")

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
# "Infected files: 0", "match=false" and "error-free" put their negation last.
_NEGATED_AFTER = re.compile(
    r"\b([a-z]+(?: files?| found| detected| count)?)"
    r"(?:\s*[:=]\s*(?:0|none|no|false)(?=\s*(?:[,;.)](?!\d)|$|[a-z ]+[:=]))|[- ]free\b)"
)
_SOME_OF = re.compile(r"\b(\d+)\s*(?:/|of|out of)\s*(\d+)\b")
_CLAUSE_END = re.compile(r"[,;:!()\[\]\n]|\.(?!\d)| - ")
_WORD = re.compile(r"\d+(?:\.\d+)+|[^\W_]+|\?")


@lru_cache(maxsize=4096)
def result_of(outcome: str, kind: str | None) -> str:
    """Return ``failure``, ``warning``, ``unknown`` or ``success``, for an event of this kind."""
    text = _CAMEL_CASE.sub(" ", outcome).replace("_", " ").casefold()
    text = re.sub(r"n['\u2019]t\b", " not", re.sub(r"well[- ]formed", "wellformed", text))
    text = _NEGATED_AFTER.sub(r", no \1,", re.sub(r"\bmis[- ]match", "mismatch", text))
    said = {
        result
        for clause in _CLAUSE_END.split(text)
        for result in _results_in(_WORD.findall(clause), kind)
    }
    if any(some != every for some, every in _SOME_OF.findall(text)):
        said.add("unknown")
    return next(
        (it for it in ("failure", "warning", "unknown", "success") if it in said), "unknown"
    )


def _results_in(words: list[str], kind: str | None) -> list[str]:
    """Return the result that each telling word of a clause points to."""
    results: list[str] = []
    negation = ""  # A negation whose word has not come yet.
    negated = False  # Whether the last telling word was negated.
    for position, word in enumerate(words):
        before = words[position - 1] if position else ""
        if _is_negation(word, before):
            negation = word
        elif word == "or" and negated:  # "no errors or warnings"
            negation = "nor"
        elif word in _FINDINGS and kind in CHECKS:
            if not (negated or negation):
                results.append(_found(words, kind))
            elif negation:
                results.append(_not_found(words, kind, negation))
            negation = ""
        elif (result := _meaning(word, kind, bool(negation))) is not None:
            is_qualified = before and not _is_known(before)  # As in "nicht ok".
            results.append("unknown" if result == "success" and is_qualified else result)
            negation, negated = "", bool(negation)
        elif not _is_known(word):
            # In a check, only the subject may be a word that is not known: "MODS is valid".
            is_subject = not results and bool(set(words[position:]) & (_AUXILIARIES | _FILLERS))
            if negation or (kind in CHECKS and not is_subject):
                results.append("unknown")
            negation = ""
    return [*results, "unknown"] if negation else results


def _is_negation(word: str, before: str) -> bool:
    """Return whether a word negates. A 0 does in "0 errors", but not in "disk 0 failed"."""
    if word != "0":
        return word in _NEGATIONS
    return before in ("", "with", "and", "has", *_FINDINGS, *_SUCCESSES, *_FAILURES)


def _meaning(word: str, kind: str | None, is_negated: bool) -> str | None:
    """Return the result that a word points to, "" if it points nowhere, or None for a filler."""
    if word in _FAILURES or (kind in CHECKS and word in _FAILURES_OF_A_CHECK):
        return "success" if is_negated else "failure"
    if word in _SUCCESSES:
        return "failure" if is_negated else "success"
    if word in _TROUBLES:
        if is_negated:
            return "success"
        return "" if word in ("virus", "malware") else "unknown"  # "virus scan passed"
    if word in _WARNINGS:
        return "" if is_negated else "warning"
    if word in _DOUBTS or (
        is_negated and word in _CONFIRMATIONS | _ENDINGS | {"checked", "scanned"}
    ):
        return "unknown"
    if word in _CONFIRMATIONS:
        return "success"
    if word in _ENDINGS:
        return "" if kind in CHECKS else "success"
    return None


def _found(words: list[str], kind: str | None) -> str:
    """Judge "found". It is bad news from a virus check, or with nothing good that it could mean."""
    if kind == "vir" or _TROUBLES.intersection(words) or len(words) == 1:
        return "failure"
    return "" if _WARNINGS.intersection(words) else "unknown"


def _not_found(words: list[str], kind: str | None, negation: str) -> str:
    """Judge "not found". It is good news of a virus, and bad news of a file."""
    if kind == "vir":
        is_of_a_virus = _TROUBLES.intersection(words) or negation in ("nothing", "none")
        return "success" if is_of_a_virus else "unknown"
    return "unknown" if _TROUBLES.intersection(words) else "failure"


def _is_known(word: str) -> bool:
    return word[0].isdigit() or word in _KNOWN


_KNOWN = frozenset().union(
    *(_FAILURES, _FAILURES_OF_A_CHECK, _TROUBLES, _FINDINGS, _WARNINGS, _SUCCESSES),
    *(_CONFIRMATIONS, _ENDINGS, _NEGATIONS, _DOUBTS, _FILLERS),
)
