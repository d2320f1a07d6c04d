"""The chart's bars and its table's rows, joined here for the reason that ``tables`` gives."""

from __future__ import annotations

from html import escape

from django.utils.safestring import SafeString, mark_safe

from .chart import Chart


def columns(chart: Chart) -> SafeString:
    """SVG for each month. The table is the way to these links by keyboard."""
    parts = []
    for month in chart.months:
        parts += [
            f'<a href="{escape(bar.link)}" tabindex="-1">'
            f"<title>{month.name} {month.year}, {bar.result}: {bar.total:,}</title>"
            f'<rect class="pes-fill-{bar.result}" x="{month.x}" y="{bar.y}" '
            f'width="{chart.width}" height="{bar.height}"/></a>'
            for bar in month.bars
            if bar.total
        ]
        text = f'<text x="{month.middle}" aria-hidden="true"'
        if month.failure_y:
            parts.append(f'{text} y="{month.failure_y}" class="pes-cross">✕</text>')
        if month.labelled:
            year = f'<tspan x="{month.middle}" dy="15">{month.year}</tspan>'
            parts.append(f'{text} y="202">{month.name}{year}</text>')
    parts += [f'<text x="{x}" aria-hidden="true" y="180">…</text>' for x in chart.gaps]
    return mark_safe("\n".join(parts))


def rows(chart: Chart) -> SafeString:
    """Rows of month, each result and all, the latest month first."""
    lines = []
    for month in reversed(chart.months):
        cells = [_cell(bar.total, bar.link) for bar in month.bars]
        cells.append(_cell(month.total, month.link))
        lines.append(f'<tr><th scope="row">{month.name} {month.year}</th>{"".join(cells)}</tr>')
    return mark_safe("\n".join(lines))


def _cell(total: int, link: str) -> str:
    return f'<td><a href="{escape(link)}">{total:,}</a></td>' if total else "<td>0</td>"
