"""The indexes: tables that answer searches and totals, and that the ledger can always rebuild.

Writes, ``verify``, ``reindex`` and ``purge`` all loop over ``INDEXES``, so an index that is listed
here cannot be left out of any of them.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import PremisError
from ..ledger import Entry
from ..models.ledger import IndexVersion
from .agent_names import AgentNamesIndex
from .agents import AgentsIndex
from .aliases import AliasesIndex
from .base import Change, Index
from .derivations import DerivationsIndex
from .descriptions import DescriptionsIndex
from .events import EventsIndex
from .facets import FacetsIndex
from .failures import FailuresIndex
from .imports import ImportsIndex
from .object_index import ObjectsIndex
from .places import PlacesIndex
from .tree import TreeIndex
from .words import WordsIndex

#: The facets come first, because others use their numbers. The objects need the descriptions, and
#: the failures and the places need the objects.
INDEXES: list[Index] = [
    FacetsIndex(),
    EventsIndex(),
    AgentsIndex(),
    AliasesIndex(),
    AgentNamesIndex(),
    DescriptionsIndex(),
    ObjectsIndex(),
    FailuresIndex(),
    PlacesIndex(),
    DerivationsIndex(),
    WordsIndex(),
    ImportsIndex(),
    TreeIndex(),
]

#: The databases in which this process has found the indexes built.
_found_built: set[str] = set()


def apply(
    using: str,
    removed: Sequence[Entry] = (),
    added: Sequence[Entry] = (),
    is_rebuild: bool = False,
    appended: range = range(0),
) -> None:
    """Take versions out of every index, and put others in. The caller holds the ledger's lock."""
    change = Change(using, removed, added, is_rebuild, appended)
    for index in INDEXES:
        index.apply(change)


def are_built(using: str) -> bool:
    """Whether every index has been filled by today's version of its class."""
    built = dict(IndexVersion.objects.using(using).values_list("name", "version"))
    return all(built.get(index.name) == index.version for index in INDEXES)


def require_built(using: str) -> None:
    """Refuse to use indexes that an interrupted ``migrate`` has left empty."""
    if using not in _found_built:
        if not are_built(using):
            raise NotBuilt()
        _found_built.add(using)


def mark_built(using: str) -> None:
    versions = IndexVersion.objects.using(using)
    versions.all().delete()
    versions.bulk_create(IndexVersion(index.name, index.version) for index in INDEXES)


class NotBuilt(PremisError):
    status = 503

    def __init__(self) -> None:
        super().__init__(
            "The store's indexes have not been built for this version yet. "
            "Wait for `migrate` to end or, if it was interrupted, run it again."
        )
