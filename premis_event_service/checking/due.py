"""Which packages a run reads, and in what order."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..premis.package_checks import FAILED, PASSED
from .archives import Archives
from .escaping import as_text
from .expected import Expected
from .manifest_changes import are_unchanged
from .options import RunOptions
from .places import KnownPlace
from .tasks import Task, Visit


class Due:
    """Decides what can be left unread: what is retired, and what ``--due`` lets wait."""

    def __init__(self, options: RunOptions, expected: Expected, archives: Archives) -> None:
        self._options, self._expected, self._archives = options, expected, archives

    def is_left_retired(self, visit: Visit) -> bool:
        """Return whether a package is retired, and nothing calls for a check all the same."""
        places = self._expected.of(visit.object)
        if not (places and places[0].retired) or (visit.known and visit.known.stands_failed):
            return False
        found = visit.found
        if found.scope.only or found.scope.path == os.path.abspath(found.package.path):
            return False
        now = self._manifests(visit)
        if visit.former and visit.former.state == FAILED:
            return False
        return not now or any(are_unchanged(dict(it.manifests), now) for it in places)

    def is_due(self, visit: Visit, task: Task) -> bool:
        known = visit.known or (visit.former if self._options.transient else None)
        if not (known and known.state == PASSED and self._options.is_recent(known.last_check)):
            return True
        if task.gone or task.left or known.retired or known.relisted:
            return True
        if self._options.transient and known.place:
            return True  # The log has yet to be told not to expect it.
        # Unless another place accounts for it, a later check by another tool has not passed.
        if not known.copy_passed and all(
            it.state == PASSED for it in self._expected.of(task.object) if it.is_expected
        ):
            return True
        return not self._is_unchanged(visit, known)

    def _is_unchanged(self, visit: Visit, known: KnownPlace) -> bool:
        found = visit.found
        if found.identifier != known.identifier and not known.from_details:
            return False
        if found.stamp and not known.from_details:
            return found.stamp == known.stamp
        if found.stamp and found.changed_at > known.last_check:
            return False
        now = self._manifests(visit)
        if self._expected.shares_manifests(known):
            return bool(now) and set(now.values()) <= {digest for _, digest in known.manifests}
        return are_unchanged(dict(known.manifests), now)

    def _manifests(self, visit: Visit) -> dict[str, str]:
        digests = visit.found.package.manifest_digests(self._archives)
        return {as_text(name): digest for name, digest in digests.items()}


def longest_waiting_first(tasks: Sequence[Task]) -> list[Task]:
    """Sort tasks by their oldest check. The packages of one archive stay together."""
    oldest: dict[str, int] = {}
    for visit in (visit for task in tasks for visit in task.visits):
        path, checked = visit.found.package.path, visit.known.last_check if visit.known else 0
        oldest[path] = min(oldest.get(path, checked), checked)
    return sorted(
        tasks,
        key=lambda task: min((oldest[it.found.package.path] for it in task.visits), default=0),
    )
