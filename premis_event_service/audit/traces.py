"""What a purged event or description leaves elsewhere: finding it, and deleting what can go."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from django.apps import apps
from django.db.models import Q

from .. import ledger
from ..common.progress import counted
from ..indexes.descriptions import identifiers_of, resolve
from ..ledger import Entry, StoredEvent, format, sql
from ..ledger.subjects.description import is_digest
from ..models import EventObjectLink, LinkObject
from ..models.objects import Derivation, Description
from ..store import columns, rows


def unused_descriptions(using: str, names: Collection[str]) -> list[str]:
    """Return those of these objects that are described, but have no event and nothing within."""
    objects = set(resolve(using, names).values())
    latest = ledger.latest_entries(format.OBJECT, objects, using)
    unused = {entry.identifier for entry in latest if entry.action != format.PURGE}
    meanings = identifiers_of(using, unused)
    for some in sql.chunks(meanings):
        for model, column in ((EventObjectLink, "linkobject_id"), (Description, "within")):
            users = model.objects.using(using).filter(**{f"{column}__in": some})
            unused -= {meanings.get(it) for it in users.values_list(column, flat=True).distinct()}
    return sorted(unused)


def what_stays(using: str, entries: Sequence[Entry], names: Collection[str]) -> list[str]:
    """Return a sentence for each place that still has one of a purged object's identifiers."""
    sentences = []
    for name in sorted({it.written_as for it in entries if not is_digest(it.written_as)}):
        kept = len(ledger.history(format.OBJECT, [name], using))
        sentences.append(
            f"The identifier {name!r} stays in {counted(kept, 'ledger entry', 'ledger entries')}: "
            "version 5.1 wrote it where the chain's hashes cover it."
        )
    for name in sorted(names):
        links = EventObjectLink.objects.using(using).filter(linkobject=name)
        members = Description.objects.using(using).filter(within=name)
        related = Derivation.objects.using(using).filter(Q(source=name) | Q(derivative=name))
        described = members.values("entry").union(related.filter(kind="").values("entry"))
        totals = {"event": links.count(), "other description": described.count()}
        if users := [counted(total, noun) for noun, total in totals.items() if total]:
            sentences.append(f"The identifier {name!r} stays in {' and '.join(users)}.")
    return sentences


def forget_object_rows(using: str, versions: list[StoredEvent]) -> None:
    """Delete the rows of the objects that only these versions linked to.

    A shared object whose type came from them gets the type that another event gives it.
    """
    given = {(link.value, link.type.value) for event in versions for link in event.record.objects}
    names = {name for event in versions for name in rows.expected_links(event)}
    wanted, unlinked = ["object_identifier", "object_type"], []
    for name, object_type in sql.select(using, LinkObject, wanted, "object_identifier", names):
        links = EventObjectLink.objects.using(using).filter(linkobject=name)
        others = list(links.values_list("event_id", flat=True)[:1])
        if not others:
            unlinked.append(name)
        elif (name, object_type) in given:
            other = ledger.find_event(str(others[0]), using)
            link = columns.linked_objects(other.record).get(name) if other else None
            row = {"object_identifier": name, "object_type": link.type.value if link else ""}
            sql.update(using, LinkObject, [row])
    sql.delete(using, LinkObject, "object_identifier", unlinked)
    forget_in_admin(LinkObject, unlinked)


def forget_in_admin(model: sql.Model, keys: Collection[str]) -> None:
    """Delete what the admin's own history says of these rows."""
    if apps.is_installed("django.contrib.admin"):
        log = apps.get_model("admin", "LogEntry").objects.filter(
            content_type__app_label=model._meta.app_label,
            content_type__model=model._meta.model_name,
        )
        for some in sql.chunks(keys):
            log.filter(object_id__in=some).delete()
