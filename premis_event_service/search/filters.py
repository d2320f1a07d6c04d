"""The table of filters. The pages, the feeds and ``export``'s flags all come from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django import forms
from django.db.models import Q

from .. import ledger
from ..indexes.events import sent_key
from ..ledger import sql
from ..models.imports import ImportedEvent
from ..models.indexes import UNDATED, AgentTally, EventIndex, Facet, MonthTally
from ..models.objects import KnownObject, ObjectEvent
from ..models.words import EventWords
from . import menus, object_lookups, words
from .fields import Box, DatedField, KindOrNoneField, Menu, PeriodField, ResultField, WordsField
from .lookups import Lookups, with_facets

#: The largest whole number that a parameter may be. JavaScript is exact up to here.
LARGEST_NUMBER = 2**53

_FEW_OBJECTS = 2000


@dataclass(frozen=True)
class Filter:
    """One way to narrow a search."""

    #: Its parameter names. The first is also ``export``'s flag, and the last is the form's field.
    names: tuple[str, ...]
    #: The attribute of ``Search`` that holds its value.
    attribute: str
    field: forms.Field
    help: str
    #: Gives the condition on ``EventIndex``. It must suit ``AgentEvent`` too.
    condition: Callable[[Any, Lookups], Q]
    #: The tables of totals that the condition also suits. Without one, matches are counted.
    tallies: tuple[sql.Model, ...] = ()
    #: Turns the field's cleaned value into the attribute's.
    convert: Callable[[Any], Any] = lambda value: value

    @property
    def field_name(self) -> str:
        return self.names[-1]


def _of_kind(kind: str, lookups: Lookups) -> Q:
    kind = "" if kind == menus.NO_KIND else kind
    newly_matching = [facet for facet, (new, _) in lookups.new_meanings.items() if new == kind]
    return _by_todays_meaning(Q(kind=kind), newly_matching, lookups)


def _with_result(result: str, lookups: Lookups) -> Q:
    newly_matching = [facet for facet, (_, new) in lookups.new_meanings.items() if new == result]
    return _by_todays_meaning(Q(result=result), newly_matching, lookups)


def _by_todays_meaning(as_indexed: Q, newly_matching: list[int], lookups: Lookups) -> Q:
    """Correct a condition for the facets whose meaning has changed since ``reindex``."""
    if not lookups.new_meanings:
        return as_indexed
    return (as_indexed & ~with_facets(lookups.new_meanings)) | with_facets(newly_matching)


def _on_object(name: str, lookups: Lookups) -> Q:
    number = object_lookups.object_number(name, lookups.using)
    if number is None:
        return Q(ordinal__in=[])
    return Q(ordinal__in=ObjectEvent.objects.filter(object=number).values("ordinal"))


def _on_objects(condition: Q, lookups: Lookups) -> Q:
    """Return the condition that an event names an object which meets a condition."""
    known = KnownObject.objects.using(lookups.using).filter(condition)
    links = ObjectEvent.objects.filter(
        object__in=object_lookups.few_or_all(known, "pk", _FEW_OBJECTS)
    )
    return Q(ordinal__in=links.values("ordinal"))


def _within(name: str, lookups: Lookups) -> Q:
    return _on_objects(object_lookups.within(name, lookups.using, with_itself=True), lookups)


def _identified_by(name: str, lookups: Lookups) -> Q:
    latest = ledger.latest_entries(ledger.format.EVENT, [name], lookups.using)
    own = [entry.facts["ordinal"] for entry in latest if entry.has_content]
    sent = EventIndex.objects.filter(sent=sent_key(name)).values("ordinal")
    # Almost always there is only one of the two, and no index serves both at once.
    if own and not sent.using(lookups.using).exists():
        return Q(ordinal__in=own)
    return Q(ordinal__in=own) | Q(ordinal__in=sent)


_DATED = ~Q(month=UNDATED)
_BY_MEANING = (MonthTally, AgentTally, Facet)

#: In the order in which the search form shows them.
FILTERS = (
    Filter(
        names=("q",),
        attribute="q",
        field=WordsField(required=False, label="Words"),
        help="words from the event's type, outcomes, details, notes and agents' names",
        condition=lambda text, lookups: words.with_words(
            "ordinal", EventWords, text, lookups.using
        ),
    ),
    Filter(
        names=("kind",),
        attribute="kind",
        field=KindOrNoneField(required=False),
        help="a Library of Congress event type, such as fix; none is any other type",
        condition=_of_kind,
        tallies=_BY_MEANING,
    ),
    Filter(
        names=("result",),
        attribute="result",
        field=ResultField(required=False),
        help="success, failure, warning or unknown",
        condition=_with_result,
        tallies=_BY_MEANING,
    ),
    Filter(
        names=("start_date",),
        attribute="start",
        field=PeriodField(required=False, label="From"),
        help="a whole or partial date, such as 2017-05",
        condition=lambda start, _: Q(instant__gte=start) & _DATED,
        convert=attrgetter("first"),
    ),
    Filter(
        names=("end_date",),
        attribute="end",
        field=PeriodField(required=False, label="To"),
        help="a whole or partial date, all of which is included",
        condition=lambda end, _: Q(instant__lte=end) & _DATED,
        convert=attrgetter("last"),
    ),
    Filter(
        names=("added_since",),
        attribute="added_since",
        field=PeriodField(required=False),
        help="a date, on the time of arrival",
        condition=lambda since, _: Q(added__gte=since),
        convert=attrgetter("first"),
    ),
    Filter(
        names=("object", "link_object_id", "linked_object_id"),
        attribute="object",
        field=forms.CharField(required=False, label="Object", widget=Box),
        help="any of an object's identifiers",
        condition=_on_object,
    ),
    Filter(
        names=("within",),
        attribute="within",
        field=forms.CharField(required=False, widget=Box),
        help="a package's identifier, for its own events and those of all that is in it",
        condition=_within,
    ),
    Filter(
        names=("object_format",),
        attribute="object_format",
        field=forms.CharField(required=False, widget=Box),
        help="a PUID such as fmt/353, or a part of the name of an object's format",
        condition=lambda text, lookups: _on_objects(object_lookups.of_format(text), lookups),
    ),
    Filter(
        names=("agent",),
        attribute="agent",
        field=forms.CharField(required=False, widget=Box),
        help="any of an agent's identifiers",
        # With this filter, the search reads AgentEvent in place of EventIndex.
        condition=lambda name, lookups: Q(agent__in=lookups.agents(name)),
        tallies=(AgentTally,),
    ),
    Filter(
        names=("identifier",),
        attribute="identifier",
        field=forms.CharField(required=False, label="Event", widget=Box),
        help="the event's identifier, or the one that its sender gave it",
        condition=_identified_by,
    ),
    Filter(
        names=("type", "event_type"),
        attribute="type",
        field=forms.CharField(required=False, label="Stored type", widget=Menu(menus.types)),
        help="a part of the type; a URI, or a value in double quotes, is the whole of it",
        condition=lambda text, lookups: with_facets(lookups.facets_with(event_type=text)),
        tallies=(Facet,),
    ),
    Filter(
        names=("outcome", "event_outcome"),
        attribute="outcome",
        field=forms.CharField(required=False, label="Stored outcome", widget=Menu(menus.outcomes)),
        help="a part of any outcome; a URI, or a value in double quotes, is the whole of one",
        condition=lambda text, lookups: with_facets(lookups.facets_with(outcome=text)),
        tallies=(Facet,),
    ),
    Filter(
        names=("dated",),
        attribute="dated",
        field=DatedField(required=False, label="Has a date"),
        help="yes or no: whether the event has a usable date, without which it is in no period",
        condition=lambda answer, _: _DATED if answer == "yes" else Q(month=UNDATED),
        tallies=(MonthTally, AgentTally),
    ),
    Filter(
        names=("import",),
        attribute="import_number",
        field=forms.IntegerField(
            required=False, min_value=1, max_value=LARGEST_NUMBER, label="Import", widget=Box
        ),
        help="an import's number, for the events that it created",
        condition=lambda number, _: Q(
            ordinal__in=ImportedEvent.objects.filter(number=number).values("ordinal")
        ),
    ),
    Filter(
        names=("min_ordinal",),
        attribute="max_ordinal",
        field=forms.IntegerField(
            required=False, min_value=0, max_value=LARGEST_NUMBER, widget=forms.HiddenInput
        ),
        help="only events up to this ordinal",
        condition=lambda most, _: Q(ordinal__lte=most),
    ),
)
