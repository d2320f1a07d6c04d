"""``prove``: a proof that one version of an event is among the entries that a checkpoint saw."""

from __future__ import annotations

from .. import ledger
from ..errors import Invalid, NotFound, quoted
from ..ledger import Damaged, Entry, format, sql
from ..ledger.entries import as_bytes
from ..ledger.tree import Tree
from ..models import LedgerEntry
from ..proofs.proof import Proof, ProvenEntry
from . import checkpoints
from .checkpoints import Checkpoint
from .snapshot import snapshot
from .versions import entries_of


def prove(
    identifier: str,
    checkpoint: Checkpoint | None = None,
    using: str | None = None,
    subject: str = format.EVENT,
) -> Proof:
    """Prove the version that was current at a checkpoint, or else the one that is current now."""
    using = sql.alias(using)
    with sql.reading_damaged_text(using), snapshot(using):
        entries = entries_of(identifier, using, subject)
        if checkpoint is None:
            checkpoint = checkpoints.current(using)
        else:
            _require_of_this_ledger(checkpoint, using)
        version = _version_at(checkpoint.size, entries, identifier)
        tree = checkpoints.tree_of(checkpoint.size, using)
        entry = _proven_entry(version, tree)
        proof = Proof(entry, tree.path(version.number), checkpoint)
    if entry.hash != version.hash:
        raise version.damage("or the entry before it, was altered")
    if proof.root != checkpoint.root:
        what = f"the hashes around entry {version.number} do not lead to the root"
        raise Damaged(what, status=503, remedy="`reindex`")
    return proof


def _require_of_this_ledger(checkpoint: Checkpoint, using: str) -> None:
    """Refuse a checkpoint to which no proof from this ledger can lead."""
    size, (have, _) = checkpoint.size, ledger.head(using)
    if not checkpoint.root:
        raise Invalid(
            "The checkpoint has no root, so no proof can lead to it. "
            "Take a new one with `checkpoint`."
        )
    if size > have:
        raise Invalid(
            f"The checkpoint saw {size:,} entries, but the ledger has {have:,}: "
            "the checkpoint is of another store, or the ledger was cut short."
        )
    tree = checkpoints.tree_of(size, using)
    if (size and tree.leaf(size) != checkpoint.hash) or tree.root() != checkpoint.root:
        raise Invalid(
            f"The ledger does not begin with the {size:,} entries that the checkpoint saw: "
            "the checkpoint is of another store, or one of the two was altered."
        )


def _version_at(size: int, entries: list[Entry], identifier: str) -> Entry:
    """Return the version that was current when the ledger had this size."""
    named = f"The {entries[0].subject} {quoted(identifier)}"
    seen = [entry for entry in entries if entry.number <= size]
    if seen and seen[-1].has_content:
        return seen[-1]
    since = entries[max(len(seen) - 1, 0) :]
    if any(entry.action == format.PURGE for entry in since):
        raise NotFound(f"{named} was purged, so it has no proof.")
    if not seen:
        raise NotFound(
            f"{named} arrived after the checkpoint: it is entry {entries[0].number:,}, "
            f"and the checkpoint saw {size:,}. Use a later checkpoint."
        )
    if seen[-1].action == format.REMOVE:
        raise NotFound(
            f"{named} was removed in entry {seen[-1].number:,}. To prove that it was there, "
            "use a checkpoint from before that."
        )
    raise seen[-1].damage("was erased, but not by a purge")


def _proven_entry(version: Entry, tree: Tree) -> ProvenEntry:
    """Return an entry with its salt and the previous hash, which its own hash covers too."""
    [(salt,)] = sql.select(tree.using, LedgerEntry, ["salt"], "number", [version.number])
    return ProvenEntry(
        number=version.number,
        format=version.format,
        recorded=version.recorded,
        subject=version.subject,
        action=version.action,
        identifier=version.written_as,
        author=version.author,
        salt=as_bytes(salt),
        payload=b"\0".join(version.parts),
        previous=tree.leaf(version.number - 1) if version.number > 1 else format.GENESIS,
    )
