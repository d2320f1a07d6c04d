"""Holdings, the front page and a year's report, in the store whose objects are described."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from . import events
from .cases import Case
from .client import require
from .events import Event
from .report import Target

HOLDINGS = Target("Holdings, by any of the four", 250, "{:,.0f}")
FRONT_PAGE = Target("The front page and metrics, with holdings", 50, "{:,.0f}")
YEARS_REPORT = Target("A year's report, with holdings", 500, "{:,.0f}")


def cases(history: Sequence[Event], described: int, packages: int) -> Iterator[tuple[Target, Case]]:
    """Yield the reads of a store whose object number N is described as 1,000 N bytes."""
    named = {event.object for event in history}
    unsized = len(named - {events.object_name(number) for number in range(described)})
    total = {
        "packages": packages,
        "files": described + unsized,
        "bytes": 1000 * sum(range(described)),
        "unsized": unsized,
    }

    def check_holdings(body: bytes) -> None:
        answer = json.loads(body)
        sums = {name: sum(row[name] for row in answer["rows"]) for name in total}
        require(answer["total"] == sums == total, f"holdings by {answer['by']}")

    def has(name: str, path: str, text: str) -> Case:
        return Case(name, path, lambda body: require(text.encode() in body, path))

    for by in ("collection", "copy", "format", "year"):
        yield HOLDINGS, Case(f"holdings by {by}", f"/object/holdings.json?by={by}", check_holdings)
    files = f"<b>{total['files']:,}</b> file"
    yield HOLDINGS, has("the holdings page", "/object/holdings/", files)
    yield FRONT_PAGE, has("the front page's holdings", "/event/overview/", files)
    yield FRONT_PAGE, has("the metrics' holdings", "/APP/metrics/", "premis_packages{")
    year = "/event/report/?start_date=2021&end_date=2021"
    yield YEARS_REPORT, has("a year's report with holdings", year, files)
