"""The parameters of the pages that are not a search of events."""

from __future__ import annotations

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from .. import settings
from ..common import instants
from ..presentation.wording import STATUSES
from ..reports import fixity
from ..reports.object_search import ObjectSearch
from ..search import menus, period_checks
from ..search.fields import KindField, Menu, PeriodField, WordsField, one_of
from ..search.filters import LARGEST_NUMBER
from .parameters import MAX_COUNT, PagingForm, ParameterForm

_CURSOR = re.compile(
    rf"({'|'.join(fixity.STATUSES)})_(-?\d{{1,18}})_(\d{{1,18}})_(\d{{1,18}})_(\d{{1,18}})",
    re.ASCII,
)
_PERIOD_FIELDS = ("in_period", "start_date", "end_date")


def ignored_names(form: ParameterForm) -> list[str]:
    """List the parameters that a form was sent and has no field for."""
    return [name for field, name in form.sent_as.items() if field not in form.fields]


class PeriodForm(ParameterForm):
    """A period, either end of which may be left open."""

    start_date = PeriodField(required=False, label="From")
    end_date = PeriodField(required=False, label="To")

    def period(self) -> dict[str, Any]:
        """Return the period's first and last instants, or None, as ``start`` and ``end``."""
        start, end = self.valid()["start_date"], self.valid()["end_date"]
        return {"start": start.first if start else None, "end": end.last if end else None}

    def is_valid_on_a_page(self) -> bool:
        """Validate the form as a page does, which takes a start after the end for a slip."""
        if self.is_valid():
            self.check_order()
        return self.is_valid()

    def check_order(self) -> None:
        """Add an error if the period starts after its end."""
        start, end = self.cleaned_data.get("start_date"), self.cleaned_data.get("end_date")
        if start and end and start.first > end.last:
            self.add_error("start_date", f"{start} is later than the end, {end}.")


class LookupForm(ParameterForm):
    """What was typed into the box at the top of every page."""

    q = WordsField(required=False)


def _statuses() -> menus.Choices:
    return [("", "Any"), *((status, STATUSES[status].label) for status in fixity.STATUSES)]


class StatusField(forms.CharField):
    """A fixity status."""

    widget = Menu(_statuses)

    def clean(self, value: Any) -> str:
        return one_of(super().clean(value).lower(), fixity.STATUSES)


def _groups() -> menus.Choices:
    return [("", "Any"), *period_checks.GROUPS.items()]


class GroupField(forms.CharField):
    """How an object fared in a period."""

    widget = Menu(_groups)

    def clean(self, value: Any) -> str:
        return one_of(super().clean(value).lower(), period_checks.GROUPS)


class ObjectForm(PagingForm, PeriodForm):
    """A page of one object's history, or of a search for objects."""

    id = forms.CharField(required=False)
    q = WordsField(required=False)
    within = forms.CharField(required=False)
    object_format = forms.CharField(required=False, label="Format")
    status = StatusField(required=False, label="Fixity")
    lacking = KindField(required=False, label="Never had", widget=Menu(menus.every_kind))
    in_period = GroupField(required=False, label="In the period")
    after = forms.CharField(required=False)
    max_age_days = forms.IntegerField(required=False, min_value=0, max_value=fixity.MAX_AGE_DAYS)

    def clean(self) -> dict[str, Any] | None:
        self.check_order()
        return super().clean()

    def filters(self) -> list[forms.BoundField]:
        """Return the fields that a page draws after ``q``. A period's are drawn only if in use."""
        names, of_period = ("within", "object_format", "status", "lacking"), _PERIOD_FIELDS
        has_period = any(name in self.data for name in of_period)
        return [self[name] for name in (*names, *(of_period if has_period else ()))]

    def report(self) -> fixity.FixityReport:
        """Return the fixity report by which the page gives statuses."""
        days = self.valid()["max_age_days"]
        return fixity.FixityReport() if days is None else fixity.FixityReport(days)

    def search(self) -> ObjectSearch:
        """Return the search that the parameters describe. Raises ``Invalid`` if any is wrong."""
        values, period = self.valid(), self.period()
        names = ("id", "q", "within", "object_format", "status", "lacking")
        has_dates = values["start_date"] or values["end_date"]
        return ObjectSearch(
            **{name: values[name] for name in names},
            report=self.report(),
            in_period=values["in_period"] or ("held" if has_dates else ""),
            **period,
        )


class DescriptionFeedForm(ParameterForm):
    """A page of the descriptions that have changed after a ledger entry."""

    after = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_NUMBER)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)


class OverviewForm(ParameterForm):
    """The last month of the front page's chart."""

    until = forms.DateField(
        required=False,
        input_formats=["%Y-%m"],
        error_messages={"invalid": "Write a month as in 2017-05."},
    )

    def last_month(self) -> int | None:
        until = self.valid()["until"]
        return until.year * 12 + until.month - 1 if until else None


class FixityForm(ParameterForm):
    """The parameters of the fixity report."""

    status = StatusField(required=False)
    within = forms.CharField(required=False)
    min_copies = forms.IntegerField(required=False, min_value=0, max_value=MAX_COUNT)
    max_age_days = forms.IntegerField(required=False, min_value=0, max_value=fixity.MAX_AGE_DAYS)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)
    cursor = forms.CharField(required=False)

    def clean_cursor(self) -> fixity.ReportCursor | None:
        if not self.cleaned_data["cursor"]:
            return None
        match = _CURSOR.fullmatch(self.cleaned_data["cursor"])
        if match is None:
            raise ValidationError("This is not a cursor from one of the report's links.")
        instant, number, passed, now = map(int, match.groups()[1:])
        return fixity.ReportCursor(fixity.ReportPosition(match[1], instant, number), passed, now)

    def report(self) -> fixity.FixityReport:
        """Return the report that the parameters describe. Raises ``Invalid`` if any is wrong."""
        values = self.valid()
        days, cursor = values["max_age_days"], values["cursor"]
        return fixity.FixityReport(
            settings.PREMIS_FIXITY_MAX_AGE_DAYS if days is None else days,
            cursor.now if cursor else instants.now(),
            values["within"],
            values["min_copies"] or 0,
        )

    def page(
        self, report: fixity.FixityReport, default_size: int
    ) -> tuple[list[fixity.ReportRow], fixity.ReportCursor | None]:
        """Return the rows that are asked for, and the next page's cursor if there is one."""
        values = self.valid()
        size, cursor = values["count"] or default_size, values["cursor"]
        rows = report.rows(size + 1, values["status"], cursor and cursor.place)
        if len(rows) <= size:
            return rows, None
        passed = size + (cursor.passed if cursor else 0)
        return rows[:size], fixity.ReportCursor(rows[size - 1].place, passed, report.now)
