"""The parameters of the report for a period."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..reports.filters import END_DATE, START_DATE, Filter
from ..reports.package_field import PackageField
from ..reports.period import PeriodReport
from .lists import FilterForm

REPORT_FILTERS = (
    START_DATE,
    END_DATE,
    Filter(
        name="within",
        field=PackageField(),
        help="report only on this package or collection, by its identifier or its name",
        metavar="ID",
    ),
)


class ReportForm(FilterForm):
    """A period and a package. A mistake in either is an error, never an empty report."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(REPORT_FILTERS, data)

    def clean(self) -> dict[str, Any] | None:
        self.check_period()
        return super().clean()

    def report(self) -> PeriodReport:
        """Return the report that the parameters describe. Raises ``Invalid`` if any is wrong."""
        return PeriodReport(**self.valid())
