"""The parameters of the pages that are not a search of events."""

from __future__ import annotations

import re

from django import forms
from django.core.exceptions import ValidationError

from .. import fixity, instants, settings
from ..errors import quoted
from ..forms import MAX_COUNT, PagingForm, ParameterForm

_CURSOR = re.compile(
    rf"({'|'.join(fixity.STATUSES)})_(-?\d{{1,18}})_(\d{{1,18}})_(\d{{1,18}})_(\d{{1,18}})",
    re.ASCII,
)


def ignored_names(form: ParameterForm) -> list[str]:
    """List the parameters that a form was sent and has no field for."""
    return [name for field, name in form.sent_as.items() if field not in form.fields]


class LookupForm(ParameterForm):
    """What was typed into the box at the top of every page."""

    q = forms.CharField(required=False)


class ObjectForm(PagingForm):
    """A page of one object's history, or of the objects whose identifiers start with ``q``."""

    id = forms.CharField(required=False)
    q = forms.CharField(required=False)
    after = forms.CharField(required=False)
    max_age_days = forms.IntegerField(required=False, min_value=0, max_value=fixity.MAX_AGE_DAYS)

    def report(self) -> fixity.FixityReport:
        """Return the fixity report by which the page gives statuses."""
        days = self.valid()["max_age_days"]
        return fixity.FixityReport() if days is None else fixity.FixityReport(days)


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

    status = forms.CharField(required=False)
    max_age_days = forms.IntegerField(required=False, min_value=0, max_value=fixity.MAX_AGE_DAYS)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)
    cursor = forms.CharField(required=False)

    def clean_status(self) -> str:
        status: str = self.cleaned_data["status"].lower()
        if status and status not in fixity.STATUSES:
            raise ValidationError(f"{quoted(status)} is not one of {', '.join(fixity.STATUSES)}.")
        return status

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
