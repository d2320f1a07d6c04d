"""Checking every entry of the ledger against its hashes, from the first to the last."""

from __future__ import annotations

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from .. import ledger
from ..common.progress import Progress, unseen
from ..errors import PremisError
from ..ledger import SUBJECTS, Entry, format, sql
from ..ledger.entries import as_bytes
from ..ledger.finding import COLUMNS, with_payload
from ..ledger.subjects import from_row
from ..models import LedgerDictionary, LedgerEntry, LedgerHead
from ..proofs.merkle import GrowingTree
from .checkpoints import Checkpoint
from .findings import Findings, named

#: A batch ends at this many entries, or bytes of payload.
_BATCH, _BATCH_BYTES = 900, 8 * 2**20


class Chain:
    """One walk along the ledger, which checks every entry and reports to ``findings``."""

    def __init__(
        self, using: str, findings: Findings, checkpoints: Iterable[Checkpoint] = ()
    ) -> None:
        self.using, self.findings = using, findings
        self.size, self.hash = 0, format.GENESIS
        #: The subjects and identifiers of entries that do not match their hashes.
        self.damaged: set[tuple[str, str]] = set()
        self._recomputed = self.hash
        self._gaps: list[range] = []
        self._erased: dict[int, Entry] = {}
        self._checkpoints: dict[int, set[bytes]] = defaultdict(set)
        self._roots: dict[int, set[bytes]] = defaultdict(set)
        self._tree = GrowingTree()
        for checkpoint in checkpoints:
            size, digest = checkpoint
            self._checkpoints[size].add(digest)
            if root := getattr(checkpoint, "root", None):  # A plain pair will do too.
                self._roots[size].add(root)

    @property
    def is_sound(self) -> bool:
        """Whether every entry so far was there, and as it was written."""
        return not (self.damaged or self._gaps)

    def current(self, progress: Progress = unseen, stage: str = "") -> Iterator[list[Entry]]:
        """Check the chain, and yield in batches the latest version of all that is in the store."""
        self._compare_checkpoints()
        batch, weight = [], 0
        last = LedgerEntry.objects.using(self.using).values_list("number", flat=True).last()
        with progress(stage, last or 0) as advance:
            for page in self._pages():
                for *row, salt, digest, lookup, superseded in page:
                    entry = self._checked(with_payload(self.using, row), salt, digest, lookup)
                    if entry and not superseded and self._is_version(entry):
                        batch.append(entry)
                        weight += sum(map(len, entry.parts))
                    if len(batch) == _BATCH or weight > _BATCH_BYTES:
                        yield batch
                        batch, weight = [], 0
                self.findings.entries += len(page)
                advance(len(page))
        if batch:
            yield batch
        self._check_end()

    def _pages(self) -> Iterator[list[tuple[Any, ...]]]:
        """Yield rows of ``COLUMNS``, salt, digest, lookup, and whether a later entry follows."""
        entries = LedgerEntry._meta.db_table
        statement = (
            f"SELECT {', '.join(COLUMNS)}, salt, digest, lookup, "
            f"(SELECT 1 FROM {entries} later WHERE later.lookup = e.lookup "
            "AND later.number > e.number AND later.subject = e.subject "
            "AND later.identifier = e.identifier LIMIT 1) "
            f"FROM {entries} e WHERE number > %s ORDER BY number LIMIT {_BATCH}"
        )
        after = -(2**63)
        while page := sql.fetch(self.using, statement, [after]):
            yield page
            after = page[-1][0]

    def _checked(self, row: Sequence[Any], salt: Any, digest: Any, lookup: Any) -> Entry | None:
        """Return a row's entry, or report it and return None if it does not match its hashes."""
        entry, digest = from_row(row), as_bytes(digest)
        follows = entry.number == self.size + 1
        if entry.number > self.size + 1:
            self._note_gap(range(self.size + 1, entry.number))
        computed = format.chain(self.hash, digest, *entry.header)
        if computed != entry.hash and self._recomputed != self.hash:
            # If only the last entry's hash was edited, this one is not to blame.
            computed = format.chain(self._recomputed, digest, *entry.header)
        # After a gap, the hash that this entry was chained to is gone.
        sound = computed == entry.hash or (not follows and entry.number > self.size)
        sound &= lookup == format.lookup(str(entry.subject), str(entry.written_as))
        self.size, self.hash = max(entry.number, 0), entry.hash
        self._recomputed = computed if follows else entry.hash
        if self._roots:
            self._tree.add(entry.hash)
        if entry.number in self._checkpoints:
            self._compare_checkpoints()
        if entry.stored_payload is None and salt is None:
            self._erased[entry.number], entry.facts = entry, {}
        else:
            sound &= _unpack(entry, as_bytes(salt), digest)
        if not sound:
            self.damaged.add((entry.subject, entry.identifier))
            self._report(entry, f"its ledger entry {entry.number} was altered")
            return None
        if entry.subject not in SUBJECTS:
            self._report(
                entry,
                f"its ledger entry {entry.number} has the subject {entry.subject!r}, which this "
                "version does not know and cannot check",
            )
        elif entry.action != format.ADD:
            self._note_action(entry)
        return entry

    def _is_version(self, entry: Entry) -> bool:
        """Return whether an entry holds a readable record. Report one that cannot be read."""
        if not (entry.has_content and entry.subject in SUBJECTS):
            return False
        with suppress(PremisError, SyntaxError, ValueError, LookupError, TypeError):
            entry.check_content()
            return True
        self.damaged.add((entry.subject, entry.identifier))
        self._report(entry, f"its ledger entry {entry.number} cannot be read")
        return False

    def _note_action(self, entry: Entry) -> None:
        """Count an unrecorded row, accept a purge's erasures, or report a missing version."""
        if entry.action == format.UNRECORDED:
            self.findings.unrecorded += 1
        elif entry.action == format.PURGE:
            for number in entry.facts.get("erased", ()):
                self._erased.pop(number, None)
        elif self._gaps and entry.action in (format.REPLACE, format.REMOVE):
            first = ledger.history(entry.subject, [entry.identifier], self.using)[0]
            follows = entry.facts.get("follows", 0)
            if first.number == entry.number or any(follows in gap for gap in self._gaps):
                self._report(
                    entry, f"the ledger entry of its version before {entry.number} is gone"
                )

    def _note_gap(self, gap: range) -> None:
        self._gaps.append(gap)
        span = f"entry {gap[0]} was" if len(gap) == 1 else f"entries {gap[0]} to {gap[-1]} were"
        self.findings.add(f"Ledger {span} removed.")

    def _compare_checkpoints(self) -> None:
        roots = self._roots.pop(self.size, set())
        if self._checkpoints.pop(self.size, set()) - {self.hash}:
            self.findings.add(
                f"The ledger does not begin with the {self.size:,} entries that the checkpoint "
                "saw: it was rewritten, or the checkpoint is of another store."
            )
        elif roots and roots != {self._tree.root}:
            self.findings.add(
                f"The ledger's first {self.size:,} entries do not have the checkpoint's root: "
                "one of them, or the checkpoint, was altered."
            )

    def _check_end(self) -> None:
        for entry in self._erased.values():
            self.damaged.add((entry.subject, entry.identifier))
            self._report(entry, f"its ledger entry {entry.number} was erased, but not by a purge")
        for size in sorted(self._checkpoints):
            self.findings.add(
                f"The checkpoint saw {size:,} entries, but the ledger has no entry {size}: "
                "it was cut short, or restored from an older backup."
            )
        head = LedgerHead.objects.using(self.using).filter(pk=LedgerHead.KEY)
        size, digest = head.values_list("size", "hash").first() or (0, format.GENESIS)
        if size != self.size or as_bytes(digest) not in (self.hash, self._recomputed):
            self.findings.add(
                f"The ledger's head, which counts {size!r} entries, does not match its last "
                f"entry, {self.size}."
            )
        stored = LedgerDictionary.objects.using(self.using).values_list("format", "content")
        if self.size and format.FORMAT not in [row[0] for row in stored]:
            self.findings.add(
                f"The stored copy of the dictionary {format.FORMAT} was removed. "
                "Run `reindex --rows`."
            )
        for number, content in stored:
            if format.DICTIONARIES.get(number) != as_bytes(content):
                self.findings.add(
                    f"The stored copy of the dictionary {number} was altered. Run `reindex --rows`."
                )

    def _report(self, entry: Entry, what: str) -> None:
        self.findings.add(f"{named(entry.subject, entry.identifier)}: {what}.")


def _unpack(entry: Entry, salt: bytes, digest: bytes) -> bool:
    """Unpack an entry's payload, and return whether it is exactly the one that was hashed."""
    if not salt or entry.format not in format.DICTIONARIES:
        return False
    reader = zlib.decompressobj(zdict=format.DICTIONARIES[entry.format])
    try:
        payload = reader.decompress(as_bytes(entry.stored_payload))
        if not reader.eof or reader.unused_data or format.digest(salt, payload) != digest:
            return False
        entry.parts = format.unpack(payload)
        entry.facts = json.loads(entry.parts.facts.decode())
    except (zlib.error, ValueError):
        return False
    return isinstance(entry.facts, dict)
