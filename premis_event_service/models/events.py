"""The event and its objects, on 4.0's tables.

A row shows an event's first agent, detail, outcome and note. The whole event is in the ledger.
"""

from __future__ import annotations

from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from .. import settings
from ..records import Term
from . import hooks
from .fields import IdentifierField
from .recorded import RecordedModel, RecordedQuerySet


class LinkObject(RecordedModel):
    """A digital object that events are about."""

    object_identifier = IdentifierField(max_length=255, primary_key=True)
    object_type = models.CharField(max_length=255)
    object_role = models.CharField(
        max_length=255,
        null=True,
        blank=True,
        help_text="The role of links that the ORM or the admin adds.",
    )

    objects = RecordedQuerySet.as_manager()

    class Meta:
        base_manager_name = "objects"
        verbose_name = "object"

    def __str__(self) -> str:
        return self.object_identifier


_RecordedManager = models.Manager.from_queryset(RecordedQuerySet)


class EventManager(_RecordedManager["Event"]):
    """``Event.objects``."""

    def search(
        self,
        start_date: date | str | None = None,
        end_date: date | str | None = None,
        event_outcome: str | None = None,
        event_type: str | None = None,
        linked_object_id: str | None = None,
        **others: Any,
    ) -> models.QuerySet[Event]:
        """The events that match, newest ordinal first.

        It takes every filter of the search page, and raises ``errors.Invalid`` for a bad value.
        """
        search = hooks.search_for(
            start_date=start_date,
            end_date=end_date,
            event_outcome=event_outcome,
            event_type=event_type,
            linked_object_id=linked_object_id,
            **others,
        )
        return search.narrow(self.get_queryset()).order_by("-ordinal")


class Event(RecordedModel):
    """Something that was done to digital objects."""

    ordinal = models.AutoField(primary_key=True)
    event_identifier = IdentifierField(max_length=64, unique=True)
    event_identifier_type = models.CharField(max_length=255, blank=True)
    event_type = models.CharField(max_length=255, db_index=True, blank=True)
    event_date_time = models.DateTimeField(db_index=True)
    event_added = models.DateTimeField(db_index=True, default=timezone.now, editable=False)
    event_detail = models.TextField(blank=True)
    event_outcome = models.CharField(max_length=255, db_index=True, blank=True)
    event_outcome_detail = models.TextField(blank=True)
    linking_agent_identifier_type = models.CharField(max_length=255, blank=True)
    linking_agent_identifier_value = models.CharField(max_length=255, db_index=True, blank=True)
    linking_agent_role = models.CharField(max_length=255, blank=True)
    linking_objects: models.ManyToManyField[LinkObject, EventObjectLink] = models.ManyToManyField(
        LinkObject, through="EventObjectLink", blank=True
    )

    objects = EventManager()

    #: The ``ledger.StoredEvent``, on the instances that pages are given.
    stored: Any = None

    class Meta:
        base_manager_name = "objects"
        ordering = ("event_added",)

    def __str__(self) -> str:
        return self.event_identifier

    def get_absolute_url(self) -> str:
        return reverse("event-detail", args=[self.event_identifier])

    def is_good(self) -> bool:
        """Whether ``event_outcome``, and every further outcome of the event, is a success."""
        vocabulary, using = settings.vocabulary(), self._state.db
        stored = self.stored or (self.pk and hooks.find_event(self.event_identifier, using))
        terms = list(stored.spelling.outcomes) if stored else []
        if not terms or terms[0].value != self.event_outcome.strip():
            terms[:1] = [Term(self.event_outcome)]
        return vocabulary.result(terms, Term(self.event_type)) == "success"

    def link_objects_string(self) -> str:
        """The identifiers of the event's objects, one a line."""
        if self.pk is None:
            return ""
        return "\n".join(sorted(link.object_identifier for link in self.linking_objects.all()))


class EventObjectLink(RecordedModel):
    """4.0's link table, which points at an event's identifier and not at its primary key."""

    event = models.ForeignKey(Event, models.CASCADE, to_field="event_identifier", db_index=False)
    linkobject = models.ForeignKey(LinkObject, models.CASCADE, verbose_name="object")

    objects = RecordedQuerySet.as_manager()

    class Meta:
        base_manager_name = "objects"
        db_table = "premis_event_service_event_linking_objects"
        unique_together = (("event", "linkobject"),)
        verbose_name = "linked object"
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.linkobject_id)
