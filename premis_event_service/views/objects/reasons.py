"""Why an object has its fixity status: which copy, which check, and what was set aside."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ... import settings
from ...common.progress import counted
from ...indexes import fixity_status
from ...indexes.copy_states import EVERY_COPY, NO_EVENTS, Copies, Moment
from ...indexes.event_effects import is_doubtful
from ...indexes.known_objects import copies_in
from ...ledger import StoredEvent
from ...models.objects import KnownObject
from ...presentation.wording import STATUSES, DateLabel, StatusLabel, Words
from ...reports.fixity import STATUSES as WORST_FIRST
from ...reports.fixity import CopyRow, ReportRow
from ...search import events_by_ordinal
from ..links import Paths

#: The most copies that a page lists, the worst first.
MOST_COPIES = 20


class Cited(NamedTuple):
    """An event, as a link that shows its date."""

    path: str
    date: DateLabel
    #: Why its date does not count, if it does not.
    doubt: str


class Sentence(NamedTuple):
    """Some text, a link to an event if there is one, and the rest of the text."""

    start: str
    event: Cited | None = None
    end: str = ""


def doubt_about(event: StoredEvent) -> str:
    """Say what is wrong with an event's date, or return "" if nothing is."""
    if not is_doubtful(event):
        return ""
    return "is dated more than a day after it arrived" if event.dated else "has no date"


def notice_about(event: StoredEvent) -> str:
    """Say how a fixity check or a deletion counts, if its date is in doubt."""
    if not (doubt := doubt_about(event)):
        return ""
    meanings, spelling = settings.vocabulary(), event.spelling
    kind, result = meanings.kind(spelling.type), meanings.result(spelling.outcomes, spelling.type)
    if kind == "fix" and result == "failure":
        return f"This check {doubt}, so its failure counts from the time at which it arrived."
    if kind == "fix":
        return f"This check {doubt}, so it does not count toward a fixity status."
    is_future_deletion = kind in ("del", "dea") and event.dated
    return f"This event {doubt}, so it retires nothing." if is_future_deletion else ""


class Reasons:
    """An object's status in sentences, and its copies."""

    def __init__(self, known: KnownObject, row: ReportRow, max_age_days: int) -> None:
        self._known, self._row, self._days = known, row, counted(max_age_days, "day")
        self._copies: Copies = copies_in(known.copies)
        self._worst_first = sorted(row.copies, key=lambda c: (WORST_FIRST.index(c.status), c.check))
        set_aside = (copy.set_aside for copy in self._copies.values() if copy.set_aside)
        self._set_aside = max(set_aside, default=None)
        self._deletion = fixity_status.last_deletion(self._copies)
        moments = [self._set_aside, self._deletion, self._unfinished()]
        moments += [copy.check for copy in self._worst_first[:MOST_COPIES]]
        words, paths = Words(), Paths()
        self._cited = {
            it.ordinal: Cited(paths.event(it.identifier), words.date(it), doubt_about(it))
            for it in events_by_ordinal({moment.ordinal for moment in moments if moment})
        }

    def copies(self) -> list[tuple[str, StatusLabel, Cited | None]]:
        """List the copies, the worst first. An object whose checks name none has no list."""
        shown = self._worst_first[:MOST_COPIES] if any(it.name for it in self._row.copies) else []
        return [(it.name, STATUSES[it.status], self._cite(it.check)) for it in shown]

    def sentences(self) -> Iterator[Sentence]:
        status = self._row.status
        if status in ("retired", "covered"):
            yield self._retired() if status == "retired" else self._covered()
        elif self._worst_first:
            yield from self._checked(self._worst_first[0])
        else:
            yield Sentence("No fixity check counts for it.")
        if self._known.is_disputed:
            yield Sentence(
                "Its identifier has arrived with another digest, so its events may be those of two "
                "files. It is disputed until an admin saves its description."
            )
        if self._copies.get("", NO_EVENTS).checks and self._is_relabelled():
            yield Sentence("An earlier pass that named no copy was set aside.")
        if event := self._cite(self._set_aside):
            reason = f"it {event.doubt}" if event.doubt else "this object is only its outcome"
            yield Sentence("An event (", event, f") was set aside, because {reason}.")

    def _checked(self, copy: CopyRow) -> Iterator[Sentence]:
        which = f" of the copy “{copy.name}”" if copy.name else ""
        if len(self._row.copies) > 1 and not copy.name:
            which = " that named no copy"
        event = self._cite(copy.check)
        if copy.status == "failed":
            yield Sentence(f"A check{which} failed (", event, "), and none has passed since.")
            if event and event.doubt:
                yield Sentence(f"It {event.doubt}, so it counts from its arrival.")
            if later := self._cite(self._unfinished()):
                yield Sentence("A later one (", later, ") neither passed nor failed.")
            if any(other.status == "ok" for other in self._row.copies):
                yield Sentence("A pass on another copy does not mend this one.")
        elif copy.status == "unclear":
            yield Sentence(f"The latest check{which} (", event, ") neither passed nor failed.")
        elif copy.status == "retired":
            yield self._retired()
        else:
            age = "too long ago" if copy.status == "overdue" else "and is recent"
            end = f") passed, {'but ' * (copy.status == 'overdue')}{age}."
            yield Sentence(f"The latest check{which} (", event, end)
            if copy.status == "ok" and len(self._row.copies) > 1:
                yield Sentence("No other copy that is still kept has an older one.")
            yield Sentence(f"A check is due every {self._days}.")

    def _retired(self) -> Sentence:
        if self._known.own_standing != self._known.standing:
            return Sentence("Its package was retired, and it has had no check since.")
        what = "It" if self._copies.get(EVERY_COPY, NO_EVENTS).deleted else "Its last known copy"
        return Sentence(f"{what} was deleted or deaccessioned (", self._cite(self._deletion), ").")

    def _covered(self) -> Sentence:
        if not self._known.in_checked_package:
            return Sentence("It is a package with no check of its own, so its files answer for it.")
        return Sentence("It has no recent check, but a package that it is within answers for it.")

    def _unfinished(self) -> Moment | None:
        """Return the check with no clear result that followed the failure which decides."""
        if self._row.status != "failed":
            return None
        copy = self._copies[self._worst_first[0].name]
        return copy.unclear if copy.unclear and copy.failed and copy.unclear > copy.failed else None

    def _is_relabelled(self) -> bool:
        return all(copy.name for copy in self._row.copies)

    def _cite(self, moment: Moment | None) -> Cited | None:
        return self._cited.get(moment.ordinal) if moment else None
