"""The rules of fixity and of failures, written out plainly. A younger event is later."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import cached_property
from itertools import takewhile

from django.conf import settings

from tests.support.documents import event_xml
from tests.support.objects import on_copy, package, resolving, storage

RESULTS = {"Pass": "success", "not ok": "failure", "partial pass": "warning", "": "unknown"}
ANY_RESULT = tuple(RESULTS.values())
KINDS = {"fixity check": "fix", "fixityCheck": "fix", "deletion": "del", "ingestion": "ing"}
KINDS |= {"virus check": "vir", "dusting": None, "shelving": None, "storage check": None}
WORST_FIRST = ["failed", "unclear", "overdue", "never", "ok", "covered", "retired"]
DOUBTS = {"failed", "unclear"}
TODAY = datetime.now(timezone.utc).replace(hour=0, minute=0, second=0, microsecond=0)
NEVER = float("inf")
#: What an event may say in a check's extension. The files "a" and "A" are named a.tif and A.tif.
FINDINGS = {
    "": lambda place: "",
    "one": lambda place: package(place, contents="1", files=3, bytes=30),
    "two": lambda place: package(place, contents="2", files=4, bytes=40),
    "extra": lambda place: package(place, contents="1", only_extra="true", files=3, bytes=30),
    "names a": lambda place: package(place, contents="1", failed=["data/a.tif"]),
    "missing": lambda place: package(place, state="missing"),
    "down": lambda place: storage(place, "unavailable"),
    "up": lambda place: storage(place, "available"),
}
CONTENTS = {"one": 1, "two": 2, "extra": 1, "names a": 1, "missing": None}


@dataclass(frozen=True)
class Plain:
    type: str
    outcome: str
    age: int
    agent: str
    objects: frozenset
    copy: str = ""
    detail: str = ""
    resolves: str = ""
    found: str = ""
    place: str = "/here"

    @property
    def is_check(self):
        return KINDS[self.type] == "fix"

    @property
    def has_failed(self):
        return RESULTS[self.outcome] == "failure"

    @property
    def is_missing(self):
        return self.is_check and self.has_failed and self.found == "missing"

    @property
    def is_only_extra(self):
        is_unclear = RESULTS[self.outcome] in ("warning", "unknown")
        return self.is_check and is_unclear and self.found == "extra"

    @property
    def date(self):
        return TODAY - timedelta(days=self.age)

    @property
    def words(self):
        return set(f"{self.type} {self.outcome} {self.copy} {self.detail}".lower().split())

    def xml(self, identifier, version=2):
        extensions = on_copy(self.copy) + resolving(self.resolves)
        extensions += FINDINGS[self.found](self.place)
        return event_xml(
            identifier,
            type=self.type,
            date=self.date.isoformat(),
            outcomes=[self.outcome],
            agents=[self.agent] if self.agent else [],
            objects=sorted(self.objects),
            more=f"<eventDetail>{self.detail}</eventDetail>{extensions}",
            version=version,
        )

    def columns(self):
        return {
            "event_type": self.type,
            "event_outcome": self.outcome,
            "event_date_time": self.date if settings.USE_TZ else self.date.replace(tzinfo=None),
            "event_detail": self.detail,
            "linking_agent_identifier_value": self.agent,
        }


def youngest(events, *kinds, results=ANY_RESULT):
    ages = [e.age for e in events if KINDS[e.type] in kinds and RESULTS[e.outcome] in results]
    return min(ages, default=NEVER)


def last_seen(events):
    """The age of the latest check, apart from those that found the package missing."""
    return youngest([e for e in events if not e.is_missing], "fix")


def storage_was(events, found):
    ages = [e.age for e in events if (e.type, e.found) == ("storage check", found)]
    return min(ages, default=NEVER)


def latest(events):
    """The last of these checks, given in order of arrival. At one age, a pass comes first."""
    return max(reversed(events), key=lambda e: (-e.age, e.outcome != "Pass"), default=None)


def deleted_at(events, copy):
    """The age of the deletion that names this copy, if nothing among these events came after it."""
    age = youngest([e for e in events if e.copy == copy], "del", results=("success", "unknown"))
    return age if age <= min(last_seen(events), youngest(events, "ing")) else NEVER


def status_by_checks(events):
    passed = youngest(events, "fix", results=["success"])
    failed = youngest(events, "fix", results=["failure"])
    extra = youngest([e for e in events if e.is_only_extra], "fix")
    if failed != NEVER and failed <= min(passed, extra):
        return "failed"
    if youngest(events, "fix", results=["warning", "unknown"]) <= passed:
        return "unclear"
    return "overdue" if passed > 365 else "ok"


def down_since(events):
    """The age of the event that found one copy's storage gone, if nothing has found it since."""
    down = storage_was(events, "down")
    return down if down <= min(storage_was(events, "up"), youngest(events, "fix")) else NEVER


def on(copy, events):
    return [e for e in events if e.copy == copy]


def copies_of(events):
    """The status of each copy that has a check."""
    copies = {e.copy: status_by_checks(on(e.copy, events)) for e in events if e.is_check}
    unnamed_passed = copies.get("") in ("ok", "overdue")
    for copy, status in copies.items():
        if copy and deleted_at(on(copy, events), copy) != NEVER:
            copies[copy] = "retired"
        elif status != "failed" and down_since(on(copy, events)) != NEVER:
            copies[copy] = "unclear"
    kept = [e for e in events if e.copy and copies.get(e.copy) != "retired"]
    unnamed = min(youngest(on("", events), "fix"), down_since(on("", events)))
    if unnamed_passed and youngest(kept, "fix") < unnamed:
        del copies[""]
    return copies


def places_of(copy, events):
    """What a copy was last found to hold at each place where it has been since its deletion."""
    deletions = [e for e in events if e.copy in (copy, "")]
    deleted = youngest(deletions, "del", results=("success", "unknown"))
    checks = [e for e in on(copy, events) if e.is_check and e.found in CONTENTS]
    places = {e.place for e in checks if e.age < deleted}
    return {it: latest([e for e in checks if e.place == it and not e.has_failed]) for it in places}


def differing(events):
    """The pairs of copies that hold different things."""
    kept = [copy for copy, status in copies_of(events).items() if status != "retired"]
    read = {copy: list(places_of(copy, events).values()) for copy in kept}
    held = {c: CONTENTS[it[0].found] for c, it in read.items() if len(it) == 1 and it[0]}
    return [(a, b) for a in held for b in held if {held[a], held[b]} == {1, 2}]


def counted_once(events):
    """The pairs of copies that differ, or were read at one place."""
    names = {e.copy for e in events}
    read = {c: {place for place, it in places_of(c, events).items() if it} for c in names}
    return differing(events) + [(a, b) for a in read for b in read if read[a] & read[b]]


def own_status(events):
    if deleted_at(events, "") != NEVER:
        return "retired"
    worst = min(copies_of(events).values(), key=WORST_FIRST.index, default="never")
    return "unclear" if worst in ("ok", "overdue") and differing(events) else worst


def answers(success, failure):
    """Whether an event is a later success at the same task, on the same copy, by the same agent."""
    return (
        (RESULTS[success.outcome] == "success" or success.is_only_extra)
        and success.age < failure.age
        and (
            (KINDS[success.type] or success.type) == (KINDS[failure.type] or failure.type)
            or (success.is_check and failure.type == "storage check")
        )
        and success.copy == failure.copy
        and (success.agent == failure.agent or not success.agent or not failure.agent)
    )


def after_each_deletion(events):
    """Yield the age of each deletion, and the events without the deletions that came later."""
    for age in {e.age for e in events if KINDS[e.type] == "del"}:
        yield age, [e for e in events if KINDS[e.type] != "del" or e.age >= age]


class Archive:
    """Events, and descriptions as ``{identifier: (further identifiers, package)}``."""

    def __init__(self, events, descriptions):
        self.events, self.descriptions = list(events), descriptions

    def meant(self, name):
        owners = [own for own, (further, _) in self.descriptions.items() if name in further]
        return owners[0] if len(owners) == 1 and name not in self.descriptions else name

    def package(self, name):
        return self.meant(self.descriptions.get(name, ((), ""))[1])

    def packages(self, name):
        return [outer, *self.packages(outer)] if (outer := self.package(name)) else []

    def history(self, name):
        return [e for e in self.events if name in map(self.meant, e.objects)]

    def retired_at(self, name):
        events = self.history(name)
        if own_status(events) == "retired":
            return youngest(events, "del", results=("success", "unknown"))
        outer = self.retired_at(self.package(name)) if self.package(name) else NEVER
        return outer if outer <= last_seen(events) else NEVER

    def answering(self, name):
        """The packages around an object, as far as one that is retired."""
        return list(takewhile(lambda it: self.retired_at(it) == NEVER, self.packages(name)))

    def failed_by_packages(self, name):
        """The copies on which a package's latest check names an object, or misses the package."""
        failed = set()
        for events in map(self.history, self.answering(name)):
            for copy in (c for c, status in copies_of(events).items() if status == "failed"):
                last = latest([e for e in on(copy, events) if e.is_check and e.has_failed])
                if last.age == youngest(on(copy, events), "fix") and (
                    last.is_missing or (last.found, name) == ("names a", "a")
                ):
                    failed.add(copy)
        return failed

    def status(self, name):
        own = own_status(self.history(name))
        outer = {own_status(self.history(it)) for it in self.answering(name)} - {"never"}
        if self.retired_at(name) != NEVER:
            return "retired"
        if self.failed_by_packages(name):
            return "failed"
        if own == "ok" and outer & DOUBTS:
            return "covered"
        is_package = name in map(self.package, self.descriptions)
        if (own in ("never", "overdue") and outer) or (own == "never" and is_package):
            return "covered"
        return own

    def worst(self, name):
        """A covered object's worst comes from its packages, and from all that it holds."""
        statuses = self.statuses
        if statuses[name] != "covered":
            return statuses[name]
        found = [status for other, status in statuses.items() if name in self.packages(other)]
        outer = [statuses[it] for it in self.answering(name) if statuses[it] != "covered"]
        found += outer[:1] + [status for status in outer if status in DOUBTS]
        return min(set(found) - {"covered"}, key=WORST_FIRST.index)

    def good_copies(self, name):
        levels = [self.history(it) for it in (name, *self.answering(name))]
        judged = [pair for events in levels for pair in copies_of(events).items()]
        bad = self.failed_by_packages(name) | {c for c, it in judged if it in DOUBTS}
        if any(bad) or any(copy and status != "retired" for copy, status in judged):
            bad.add("")
        groups = [{c} for c in {c for c, it in judged if it in ("ok", "overdue")} - bad]
        for pair in (set(pair) for events in levels for pair in counted_once(events)):
            joined = [group for group in groups if group & pair]
            if len(joined) == 2:
                groups = [it for it in groups if it not in joined] + [joined[0] | joined[1]]
        return sum(any((copy, "ok") in judged for copy in group) for group in groups)

    def on_copy(self, name, copy):
        """An object's status by one copy alone. Only retirement and a difference look further."""

        def own(name):
            events = self.history(name)
            if self.retired_at(name) != NEVER:
                return "retired" if copy in copies_of(events) else "never"
            status = copies_of(events).get(copy, "never")
            differs = status != "failed" and copy in dict(differing(events))
            return "unclear" if differs else status

        status, outer = own(name), set(map(own, self.packages(name))) - {"never"}
        if status == "retired" or self.retired_at(name) != NEVER:
            return "retired"
        if copy in self.failed_by_packages(name):
            return "failed"
        if status in DOUBTS or (status == "ok" and not outer & DOUBTS):
            return status
        if outer - {"retired"}:
            return "covered"
        if status == "never" and outer:
            return "retired"
        is_package = name in map(self.package, self.descriptions)
        return "covered" if status == "never" and is_package else status

    @cached_property
    def statuses(self):
        names = {self.meant(name) for e in self.events for name in e.objects}
        names |= {*self.descriptions, *map(self.package, self.descriptions)} - {""}
        return {name: self.status(name) for name in names}

    def measure(self, name):
        """The files that a package's latest passed check counted or, with none, another's."""
        checks = [e for e in self.history(name) if e.is_check and CONTENTS.get(e.found)]
        passes = [e for e in checks if RESULTS[e.outcome] == "success"]
        last = latest(passes or [e for e in checks if not e.has_failed])
        return 2 + CONTENTS[last.found] if last else None

    def holdings(self):
        """The names of the packages that count, and the totals. Each counted file has 10 bytes."""
        holders = set(map(self.package, self.descriptions)) - {""}
        bags = {n for n in self.statuses if any(e.found in CONTENTS for e in self.history(n))}
        collections = set(map(self.package, holders | bags))
        kept = {name for name, status in self.statuses.items() if status != "retired"}
        measured = {name: files for name in kept if (files := self.measure(name))}
        held = {name for name in kept if measured.keys().isdisjoint(self.packages(name))}
        packages = held & (measured.keys() | ((holders | bags) - collections))
        counted = sum(measured.get(name, 0) for name in held)
        return packages, {
            "packages": len(packages),
            "files": counted + len(held - holders - bags),
            "bytes": 10 * counted,
            "unsized": len(held - holders - measured.keys()),
        }

    def cleared_at(self, failure, name):
        """The age of the first event that clears a failure on one of its objects, or else 0."""
        events = self.history(name)
        ages = [e.age for e in events if answers(e, failure)]
        ages += [age for age, then in after_each_deletion(events) if own_status(then) == "retired"]
        if failure.copy:
            on_it = after_each_deletion([e for e in events if e.copy == failure.copy])
            ages += [age for age, then in on_it if deleted_at(then, failure.copy) != NEVER]
        with_package = self.retired_at(self.package(name)) if self.package(name) else NEVER
        if with_package != NEVER and with_package <= last_seen(events):
            outer = map(self.history, self.packages(name))
            nearest = next(it for it in outer if own_status(it) == "retired")
            ages += [
                age
                for age, then in after_each_deletion(nearest)
                if own_status(then) == "retired" and age <= last_seen(events)
            ]
        return max(ages, default=0)

    def closure(self, identifier, failure):
        """The ages at which a failure was cleared and resolved, each 0 if it was not."""
        cleared = min((self.cleared_at(failure, self.meant(n)) for n in failure.objects), default=0)
        others = [e for e in self.events if e is not failure]
        return cleared, max((e.age for e in others if e.resolves == identifier), default=0)

    def states(self, failures):
        """Each failure's state, and the age of the event that closed it, or else 0."""
        states, firsts = {}, {}
        for identifier, e in sorted(failures.items(), key=lambda pair: -pair[1].age):
            cleared, resolved = self.closure(identifier, e)
            states[identifier] = ("resolved" if resolved else "open"), resolved
            if cleared > resolved:
                states[identifier] = "cleared", cleared
            if e.found:  # None has notes, so all that have the extension say the same.
                series, here = (e.objects, e.copy), (e.objects, e.copy, e.place)
                standing = [firsts[it] for it in (series, here) if firsts.get(it, NEVER) < e.age]
                if standing:
                    states[identifier] = "repeat", 0
                firsts[series] = firsts[here] = standing[0] if standing else max(cleared, resolved)
        return states
