"""The output or log of clamscan or clamdscan: a line for each file, and then a summary."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from operator import attrgetter

from ..documents import Options
from ..documents.links import bare_link
from ..documents.spool import Spool
from ..errors import Invalid
from .clamav_lines import Result, is_chatter, read_result
from .protocol import Format, Item, Items, Syntax
from .refusals import NeedsOptions
from .reports import FAILURE, SUCCESS, WARNING, Reporter, Tool
from .table_dates import DateColumn
from .text import Input

_TOOL = Tool("ClamAV", "virus check")
_SUMMARY = re.compile(r"^-+ SCAN SUMMARY -+\s*$", re.IGNORECASE | re.MULTILINE)
# With --log, each scan starts with this line.
_SCAN_START = "-" * 79
_FACT = re.compile(
    r"(Engine version|Start Date|Date scanned|Scanned files|Infected files|Total errors): +(.+)",
    re.IGNORECASE,
)
_WORST_FIRST = (FAILURE, WARNING, SUCCESS)
# These have no content to scan, or were left out on purpose.
_HARMLESS = ("Empty file", "Symbolic link", "Excluded")


class _Scan:
    """One run of the scanner: its results, and the facts of its summary."""

    def __init__(self) -> None:
        self.results: Spool[Result] = Spool()
        self.facts: dict[str, str] = {}
        #: The line on which the summary starts, and its text so far.
        self.summary_line, self.summary = 0, ""
        self.finds = 0
        #: Whether its lines name no file but those with nothing to scan, as with -i or --log.
        self.is_silent = True

    def add(self, result: Result) -> None:
        self.results.append(result, 200 + 2 * len(result.text))
        self.finds += result.is_a_find
        self.is_silent &= result.note.startswith(_HARMLESS)

    def count(self, fact: str) -> int | None:
        text = self.facts.get(fact, "")
        return int(text) if re.fullmatch(r"[0-9]{1,12}", text) else None

    def close(self) -> None:
        self.results.close()


def recognises(file: Input, options: Options) -> bool:
    lines = [line for line in file.head.split("\n")[:500] if line.strip("-\t ")]
    lines = [line for line in lines if not is_chatter(line)][:100]
    results = list(filter(None, (read_result(line, 0, sure=True) for line in lines)))
    is_clamds = any(result.date for result in results)
    is_mostly_results = len(results) * 2 > len(lines) or len(results) > 5
    return bool(_SUMMARY.search(file.head)) or is_clamds or is_mostly_results


def read(file: Input, options: Options) -> Items:
    reporter, dates = Reporter(_TOOL, options), DateColumn("", list)
    remarks: set[str] = set()
    for scan in _scans(file):
        version = scan.facts.get("engine version")
        reporter.details = [f"{_TOOL.name} {version}"] if version else []
        date = dates.iso(scan.facts.get("start date") or scan.facts.get("date scanned", ""))
        # A file has a line for each signature that it matches, or for each message.
        for path, group in groupby(scan.results, attrgetter("path")):
            own = list(group)
            reporter.date = dates.iso(own[0].date) or date
            outcome = min((it.outcome for it in own), key=_WORST_FIRST.index)
            notes = list(dict.fromkeys(it.note for it in own))
            original = "".join(it.text for it in own).encode()
            yield reporter.item(path, outcome, notes, original, own[0].line)
        reporter.date, infected = date, scan.count("infected files")
        has_subject = options.object.strip() or options.within.strip()
        if scan.results and not scan.summary:
            remarks.add("A scan has no summary, so it may not have reached every file.")
        elif scan.is_silent and infected is not None and has_subject:
            yield _whole_scan(scan, reporter, options)
        elif (infected or 0) > scan.finds:
            reason = f"The summary counts {infected:,} infected files, but names {scan.finds:,}."
            yield Invalid(f"{reason} Is the log cut short?", line=scan.summary_line)
        elif infected == 0 and not scan.results:
            yield NeedsOptions(
                "This scan names no file, as when clamscan runs with -i and finds nothing.",
                "Say what was scanned with --object ID or --within ID.",
                options=["object", "within"],
                line=scan.summary_line,
            )
    yield reporter.reading(*remarks, *file.remarks())


def _whole_scan(scan: _Scan, reporter: Reporter, options: Options) -> Item | Invalid:
    """Return the one event of a scan that names no file, for ``--object`` or ``--within``."""
    if scan.count("infected files"):
        outcome = FAILURE
    else:
        outcome = (
            WARNING if scan.count("total errors") or scan.count("scanned files") == 0 else SUCCESS
        )
    counted = ("scanned files", "infected files", "total errors")
    notes = [f"{fact.capitalize()}: {scan.facts[fact]}" for fact in counted if fact in scan.facts]
    subject = bare_link(options.object.strip() or options.within.strip())
    item = reporter.item_about(subject, outcome, notes, scan.summary.encode(), scan.summary_line)
    return item if isinstance(item, Invalid) else item._replace(is_qualified=True)


def _scans(file: Input) -> Iterator[_Scan]:
    """Yield each scan when all its lines have been read. A log may have many."""
    scan, path = _Scan(), ""
    try:
        for number, text in enumerate(file.lines(), 1):
            is_summary, fact = _SUMMARY.match(text), _FACT.fullmatch(text.strip())
            result = None if fact else read_result(text, number, path)
            if text.strip() == _SCAN_START or (scan.summary and (is_summary or result)):
                with closing(scan):
                    yield scan
                scan = _Scan()
            if result:
                scan.add(result)
                path = result.path
            elif is_summary:
                scan.summary_line, scan.summary = number, text
            elif fact:
                if scan.summary and fact[1].lower() not in scan.facts:
                    scan.summary += text
                scan.facts[fact[1].lower()] = fact[2]
        yield scan
    finally:
        scan.close()


FORMAT = Format(
    name="clamav",
    label="a log of ClamAV",
    syntaxes=(Syntax.TEXT,),
    recognises=recognises,
    read=read,
    aliases=("clamscan",),
    is_asked_last=True,  # After tables, whose cells may quote such a log.
)
