"""Why an object has its fixity status: which copy, which check, and what was set aside."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ... import settings
from ...common.progress import counted
from ...indexes import fixity_status
from ...indexes.copy_states import EVERY_COPY, NO_EVENTS, Moment
from ...indexes.event_effects import DELETIONS, Contents, is_doubtful
from ...indexes.known_objects import copies_in, failures_in
from ...ledger import StoredEvent
from ...models.objects import KnownObject, Standing
from ...presentation import Paths
from ...presentation.wording import STATUSES, DateLabel, Words
from ...reports.fixity import STATUSES as WORST_FIRST
from ...reports.fixity import CopyRow, ReportRow
from ...search import events_by_ordinal

#: The most pairs of copies that a page compares.
_MOST_PAIRS = 6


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


class Citations:
    """Makes links to events. It reads each event once."""

    def __init__(self) -> None:
        self._words, self._paths = Words(), Paths()
        self._cited: dict[int, Cited] = {}

    def read(self, *moments: Moment | None) -> None:
        """Read some events together."""
        for it in events_by_ordinal({it.ordinal for it in moments if it} - self._cited.keys()):
            path = self._paths.event(it.identifier)
            self._cited[it.ordinal] = Cited(path, self._words.date(it), doubt_about(it))

    def of(self, moment: Moment | None) -> Cited | None:
        if moment and moment.ordinal not in self._cited:
            self.read(moment)
        return self._cited.get(moment.ordinal) if moment else None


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
    is_future_deletion = kind in DELETIONS and event.dated
    return f"This event {doubt}, so it retires nothing." if is_future_deletion else ""


def worst_first(row: ReportRow) -> list[CopyRow]:
    return sorted(row.copies, key=lambda copy: (WORST_FIRST.index(copy.status), copy.check))


class Reasons:
    """An object's status in sentences."""

    def __init__(
        self, known: KnownObject, row: ReportRow, max_age_days: int, citations: Citations
    ) -> None:
        self._known, self._row, self._days = known, row, counted(max_age_days, "day")
        self._copies, self._cite = copies_in(known.copies), citations.of

    def sentences(self) -> Iterator[Sentence]:
        status, copies = self._row.status, worst_first(self._row)
        if status in ("retired", "covered"):
            yield self._retired() if status == "retired" else self._covered()
        elif failures := failures_in(self._known.package_failures):
            for name, check in failures:
                start = f"Its package’s latest check{_of_the_copy(name)} ("
                yield Sentence(start, self._cite(check), ") found it damaged or missing.")
            if self._known.own_standing == Standing.FAILED:
                yield Sentence("A check of its own has failed too.")
        elif not copies:
            yield Sentence("No fixity check counts for it.")
        elif copies[0].status in ("failed", "unclear") or not fixity_status.differing(self._copies):
            yield from self._checked(copies[0])
        if status != "retired":
            yield from self._comparisons()
        if self._known.is_disputed:
            yield Sentence(
                "Its identifier has arrived with another digest, so its events may be those of two "
                "files. It is disputed until an admin saves its description."
            )
        if self._copies.get("", NO_EVENTS).checks and all(copy.name for copy in copies):
            yield Sentence("An earlier pass that named no copy was set aside.")
        set_aside = (copy.set_aside for copy in self._copies.values() if copy.set_aside)
        if event := self._cite(max(set_aside, default=None)):
            reason = f"it {event.doubt}" if event.doubt else "this object is only its outcome"
            yield Sentence("An event (", event, f") was set aside, because {reason}.")

    def _checked(self, copy: CopyRow) -> Iterator[Sentence]:
        """Explain the status of the worst copy."""
        which, own, event = _of_the_copy(copy.name), self._copies[copy.name], self._cite(copy.check)
        if len(self._row.copies) > 1 and not copy.name:
            which = " that named no copy"
        if copy.status == "failed":
            how = "found the package missing" if copy.check == own.missing else "failed"
            yield Sentence(f"A check{which} {how} (", event, "), and none has passed since.")
            if event and event.doubt:
                yield Sentence(f"It {event.doubt}, so it counts from its arrival.")
            if own.unclear and own.unclear > copy.check:
                later = self._cite(own.unclear)
                yield Sentence("A later one (", later, ") neither passed nor failed.")
            if any(other.status == "ok" for other in self._row.copies):
                yield Sentence("A pass on another copy does not mend this one.")
        elif copy.check == own.unavailable:
            start = f"The storage{_of_the_copy(copy.name)} could not be reached ("
            yield Sentence(start, event, "). The next run that finds it ends the doubt.")
        elif copy.status == "unclear":
            how = "neither passed nor failed"
            if copy.check == own.extra:
                how = "found every listed file sound, but also files that no manifest lists"
            yield Sentence(f"The latest check{which} (", event, f") {how}.")
        elif copy.status == "retired":
            yield self._retired()
        else:
            age = "but too long ago" if copy.status == "overdue" else "and is recent"
            yield Sentence(f"The latest check{which} (", event, f") passed, {age}.")
            if copy.status == "ok" and len(self._row.copies) > 1:
                yield Sentence("No other copy that is still kept has an older one.")
            yield Sentence(f"A check is due every {self._days}.")

    def _comparisons(self) -> Iterator[Sentence]:
        """Say how copies differ, and which are one folder under two names."""
        held = {name: it.contents for name, it in fixity_status.comparable(self._copies).items()}
        for one, other in fixity_status.differing(self._copies)[:_MOST_PAIRS]:
            sizes = [_size(held[name]) for name in (one, other)]
            how = f"{_named(one)} has {sizes[0]}, and {_named(other)} has {sizes[1]}"
            if sizes[0] == sizes[1] or not all(sizes):
                alike = f"both have {sizes[0]}, but " if all(sizes) else ""
                how = f"{_named(one)} and {_named(other)} {alike}list other names or digests"
            yield Sentence(f"Its copies differ: {how}.")
        sites = defaultdict(list)
        for name, contents in held.items():
            if contents:
                sites[contents.site].append(_named(name))
        for *others, last in [names for names in sites.values() if names[1:]][:_MOST_PAIRS]:
            names = f"{'both ' * (len(others) == 1)}{', '.join(others)} and {last}"
            yield Sentence(f"One place was read as {names}, so they count as one copy.")

    def _retired(self) -> Sentence:
        if self._known.own_standing != self._known.standing:
            return Sentence("Its package was retired, and it has had no check since.")
        what = "It" if self._copies.get(EVERY_COPY, NO_EVENTS).deleted else "Its last known copy"
        deletion = self._cite(fixity_status.last_deletion(self._copies))
        return Sentence(f"{what} was deleted or deaccessioned (", deletion, ").")

    def _covered(self) -> Sentence:
        worst = self._row.worst
        state = (
            worst.status.upper() if worst.status == "ok" else STATUSES[worst.status].label.lower()
        )
        if worst.held:
            start = "It is a package with no check of its own, so its files answer for it"
            if self._known.in_checked_package:
                start = "It is within a checked package, but is no better than what it holds"
            return Sentence(f"{start}. The worst of them is {state}.")
        if self._known.in_doubted_package:
            return Sentence(f"No check names it as damaged, but a package around it is {state}.")
        return Sentence("It has no recent check, but a package that it is within answers for it.")


def _of_the_copy(name: str) -> str:
    return f" of the copy “{name}”" if name else ""


def _named(copy: str) -> str:
    return f"“{copy}”" if copy else "the unnamed copy"


def _size(contents: Contents | None) -> str:
    counts = ((contents.files, "file"), (contents.bytes, "byte")) if contents else ()
    return " of ".join(counted(total, noun) for total, noun in counts if total is not None)
