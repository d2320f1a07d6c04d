"""Events by month and result: the figures, and where their bars stand."""

from __future__ import annotations

import calendar
from typing import NamedTuple

from ... import settings
from ...ledger.damage import require_numbers
from ...models.indexes import UNDATED
from ...presentation import Paths
from ...search import Search
from ...vocabulary import RESULTS

MONTHS_SHOWN = 24

# In pixels from the top. Widths are percentages, so that text keeps its size on a phone.
_TOP, _BASELINE = 42, 184
#: One failure among thousands of successes must still be seen.
_THINNEST = 4
_FEWEST_SLOTS, _MOST_LABELS = 12, 8


class Bar(NamedTuple):
    """The events of one month that have one result."""

    result: str
    total: int
    link: str
    y: int
    height: int


class Month(NamedTuple):
    """A column of the chart. ``label`` is its name and year."""

    label: str
    name: str
    year: str
    total: int
    link: str
    #: One for each of ``RESULTS``, even if it is empty.
    bars: tuple[Bar, ...]
    x: str
    middle: str
    labelled: bool
    #: Where the mark of a failure stands, or 0 if there was none.
    failure_y: int


class Chart(NamedTuple):
    """The months that have events, up to ``until``. ``gaps`` stand where others are skipped."""

    months: tuple[Month, ...]
    gaps: tuple[str, ...]
    width: str
    peak: int
    #: The ``until`` of the charts before and after this one, where there are any.
    earlier: str
    later: str
    #: Where a bar of ``peak`` events ends.
    peak_y: int = _TOP


def chart(until: int | None = None) -> Chart:
    """Lay out the latest months that have events, up to the month numbered ``until``."""
    totals = _totals()
    every = sorted(totals)
    end = max(sum(until is None or month <= until for month in every), 1)
    shown = every[max(end - MONTHS_SHOWN, 0) : end]
    slots: list[int | None] = []
    for month in shown:
        slots += [None, month] if slots and slots[-1] != month - 1 else [month]
    step = 100 / max(len(slots), _FEWEST_SLOTS)
    spacing = -(-max(len(slots), _FEWEST_SLOTS) // _MOST_LABELS)
    peak = max((sum(totals[month]) for month in shown), default=0)
    paths, months, gaps, last_label = Paths(), [], [], -spacing
    for index, slot in enumerate(slots):
        middle = f"{(index + 0.5) * step:.2f}%"
        if slot is None:
            gaps.append(middle)
            continue
        last_label = index if index - last_label >= spacing else last_label
        link = paths.search(**_period(slot))
        bars = _bars(totals[slot], peak, link)
        name, year = calendar.month_abbr[slot % 12 + 1], f"{slot // 12:04}"
        months.append(
            Month(
                label=f"{name} {year}",
                name=name,
                year=year,
                total=sum(totals[slot]),
                link=link,
                bars=bars,
                x=f"{(index + 0.14) * step:.2f}%",
                middle=middle,
                labelled=index == last_label,
                failure_y=bars[0].y - 5 if bars[0].total else 0,
            )
        )
    return Chart(
        tuple(months),
        tuple(gaps),
        f"{0.72 * step:.2f}%",
        peak,
        _iso_month(every[end - MONTHS_SHOWN - 1]) if end > MONTHS_SHOWN else "",
        _iso_month(every[: end + MONTHS_SHOWN][-1]) if end < len(every) else "",
    )


def _totals() -> dict[int, list[int]]:
    """Count each month's dated events, in the order of ``RESULTS``."""
    counts = Search().matches().count_by("month", "result")
    months = {month for month, _ in counts} - {UNDATED}
    require_numbers(months)
    return {month: [counts[month, result] for result in RESULTS] for month in months}


def _bars(totals: list[int], peak: int, link: str) -> tuple[Bar, ...]:
    """Stack one month's bars, with the worst result on top."""
    bars, y = [], _BASELINE
    room = _BASELINE - _TOP
    for result, total in reversed(list(zip(RESULTS, totals, strict=True))):
        height = max(round(room * total / peak), _THINNEST) if total else 0
        y -= height
        bars.append(
            Bar(result=result, total=total, link=f"{link}&result={result}", y=y, height=height)
        )
    return tuple(reversed(bars))


def _iso_month(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}"


def _period(month: int) -> dict[str, str]:
    """Return the filters that find a month's events. Months are UTC's, whatever the site's zone."""
    zone = "" if str(settings.site_zone()) == "UTC" else "Z"
    days = calendar.monthrange(month // 12, month % 12 + 1)[1]
    return {
        "start_date": f"{_iso_month(month)}-01{zone}",
        "end_date": f"{_iso_month(month)}-{days}{zone}",
    }
