"""The rules of fixity and of failures, written out plainly. A younger event is later."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from django.conf import settings

from tests.support.documents import event_xml
from tests.support.objects import on_copy, resolving

RESULTS = {"Pass": "success", "not ok": "failure", "partial pass": "warning", "": "unknown"}
ANY_RESULT = tuple(RESULTS.values())
KINDS = {"fixity check": "fix", "fixityCheck": "fix", "deletion": "del", "ingestion": "ing"}
KINDS |= {"virus check": "vir", "dusting": None, "shelving": None}
WORST_FIRST = ["failed", "unclear", "overdue", "never", "ok", "covered", "retired"]
TODAY = datetime.now(timezone.utc).replace(hour=0, minute=0, second=0, microsecond=0)
NEVER = float("inf")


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

    @property
    def date(self):
        return TODAY - timedelta(days=self.age)

    @property
    def words(self):
        return set(f"{self.type} {self.outcome} {self.copy} {self.detail}".lower().split())

    def xml(self, identifier, version=2):
        extensions = on_copy(self.copy) + resolving(self.resolves)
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


def deleted_at(events, copy):
    """The age of the deletion that names this copy, if nothing among these events came after it."""
    age = youngest([e for e in events if e.copy == copy], "del", results=("success", "unknown"))
    return age if age <= youngest(events, "fix", "ing") else NEVER


def status_of_copy(events, copy):
    events = [e for e in events if e.copy == copy]
    passed = youngest(events, "fix", results=["success"])
    failed = youngest(events, "fix", results=["failure"])
    if copy and deleted_at(events, copy) != NEVER:
        return "retired"
    if failed != NEVER and failed <= passed:
        return "failed"
    if youngest(events, "fix", results=["warning", "unknown"]) <= passed:
        return "unclear"
    return "overdue" if passed > 365 else "ok"


def own_status(events):
    if deleted_at(events, "") != NEVER:
        return "retired"
    checks = [e for e in events if KINDS[e.type] == "fix"]
    copies = {e.copy: status_of_copy(events, e.copy) for e in checks}
    kept = [e for e in checks if e.copy and copies[e.copy] != "retired"]
    unnamed = [e for e in checks if not e.copy]
    if copies.get("") in ("ok", "overdue") and youngest(kept, "fix") < youngest(unnamed, "fix"):
        del copies[""]
    return min(copies.values(), key=WORST_FIRST.index, default="never")


def answers(success, failure):
    """Whether an event is a later success at the same task, on the same copy, by the same agent."""
    return (
        RESULTS[success.outcome] == "success"
        and success.age < failure.age
        and (KINDS[success.type] or success.type) == (KINDS[failure.type] or failure.type)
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
        return outer if outer <= youngest(events, "fix") else NEVER

    def is_covered(self, name):
        for outer in self.packages(name):
            if self.retired_at(outer) != NEVER:
                break
            if youngest(self.history(outer), "fix") != NEVER:
                return True
        return False

    def status(self, name):
        own = own_status(self.history(name))
        if self.retired_at(name) != NEVER:
            return "retired"
        is_package = name in map(self.package, self.descriptions)
        if (own in ("never", "overdue") and self.is_covered(name)) or (
            own == "never" and is_package
        ):
            return "covered"
        return own

    def statuses(self):
        names = {self.meant(name) for e in self.events for name in e.objects}
        names |= {*self.descriptions, *map(self.package, self.descriptions)} - {""}
        return {name: self.status(name) for name in names}

    def cleared_at(self, failure, name):
        """The age of the first event that clears a failure on one of its objects, or else 0."""
        events = self.history(name)
        ages = [e.age for e in events if answers(e, failure)]
        ages += [age for age, then in after_each_deletion(events) if own_status(then) == "retired"]
        if failure.copy:
            on_it = after_each_deletion([e for e in events if e.copy == failure.copy])
            ages += [age for age, then in on_it if deleted_at(then, failure.copy) != NEVER]
        with_package = self.retired_at(self.package(name)) if self.package(name) else NEVER
        if with_package != NEVER and with_package <= youngest(events, "fix"):
            outer = map(self.history, self.packages(name))
            nearest = next(it for it in outer if own_status(it) == "retired")
            ages += [
                age
                for age, then in after_each_deletion(nearest)
                if own_status(then) == "retired" and age <= youngest(events, "fix")
            ]
        return max(ages, default=0)

    def closure(self, identifier, failure):
        """A failure's state, and the age of the event that closed it, or else 0."""
        cleared = min((self.cleared_at(failure, self.meant(n)) for n in failure.objects), default=0)
        others = [e for e in self.events if e is not failure]
        resolved = max((e.age for e in others if e.resolves == identifier), default=0)
        if cleared > resolved:
            return "cleared", cleared
        return ("resolved" if resolved else "open"), resolved
