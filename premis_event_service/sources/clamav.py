"""The output or log of clamscan or clamdscan: a line for each file, and then a summary."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ..documents import Options
from ..documents.spool import Spool
from .protocol import Format, Items, Syntax
from .reports import FAILURE, SUCCESS, WARNING, Reporter, Tool
from .table_dates import DateColumn
from .text import Input


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE | re.MULTILINE)


_TOOL = Tool("ClamAV", "virus check")
_SUMMARY = _pattern(r"^-+ SCAN SUMMARY -+\s*$")
_FACT = _pattern(r"(Engine version|Start Date|Date scanned): +(.+)")
# With LogTime, clamd starts each line so.
_STAMP = _pattern(r"\w{3} (\w{3}) +(\d\d?) (\d\d:\d\d:\d\d) (\d{4}) -> ")
# Progress, the library's own messages, and what was done with an infected file.
_NOT_A_RESULT = _pattern(
    r"(?:LibClamAV |Loading: |Compiling: |Scanning (?!.*: \S))"
    r"|.*: (?:Removed\.|(?:moved|copied) to '.*')$"
)
_NOT_SCANNED = (
    r"Empty file|Symbolic link|Excluded(?: \(.*\))?|Access denied|Permission denied"
    r"|No such file or directory|Not supported file type|Can't [^:]+"
)
_FAILED_STEP = r"(?:[\w ]+\(\) failed|File path check failure|Failed to open file)"
#: The first that fits a line gives its result. A path may have ": " in it.
_RESULTS = (
    (_pattern(r"(?P<path>.+): (?P<note>\S+ FOUND)"), FAILURE),
    (_pattern(r"(?P<path>.+): OK(?P<note>)"), SUCCESS),
    (
        _pattern(r"(?:WARNING|ERROR): (?P<note>Can't \w+ (?:file|directory)) (?P<path>.+): [^:]+"),
        WARNING,
    ),
    (_pattern(r"(?:WARNING|ERROR): (?P<note>Can't \w+ (?:file|directory)) (?P<path>.+)"), WARNING),
    (_pattern(rf"(?P<path>.+): (?P<note>{_FAILED_STEP}: [^:]+ ERROR)"), WARNING),
    (
        _pattern(
            rf"(?:WARNING: |(?!ERROR: ))(?P<path>.+): (?P<note>{_NOT_SCANNED}|[^:]+ (?-i:ERROR))\.?"
        ),
        WARNING,
    ),
)
# Whatever else is said of something that is surely a path.
_OTHER_RESULT = _pattern(r"(?P<path>(?:\.{0,2}[/\\]|[a-z]:[/\\]).*): (?P<note>.+)")
_LONGEST_LINE = 10_000
_WORST_FIRST = (FAILURE, WARNING, SUCCESS)


class _Result(NamedTuple):
    path: str
    outcome: str
    note: str
    date: str
    text: str
    line: int


def recognises(file: Input, options: Options) -> bool:
    lines = [line for line in file.head.split("\n")[:100] if line.strip()]
    results = sum(bool(_result(line, 0, sure=True)) for line in lines)
    return bool(_SUMMARY.search(file.head)) or results * 2 > len(lines) or results > 5


def read(file: Input, options: Options) -> Items:
    reporter, dates = Reporter(_TOOL, options), DateColumn("", list)
    for results, facts in _scans(file):
        version = facts.get("engine version")
        reporter.details = [f"{_TOOL.name} {version}"] if version else []
        date = dates.iso(facts.get("start date") or facts.get("date scanned", ""))
        # A file has a line for each signature that it matches, or for each message.
        for path, group in groupby(results, attrgetter("path")):
            own = list(group)
            reporter.date = dates.iso(own[0].date) or date
            outcome = min((it.outcome for it in own), key=_WORST_FIRST.index)
            notes = list(dict.fromkeys(it.note for it in own))
            original = "".join(it.text for it in own).encode()
            yield reporter.item(path, outcome, notes, original, own[0].line)
    yield reporter.reading(*file.remarks())


def _scans(file: Input) -> Iterator[tuple[Spool[_Result], dict[str, str]]]:
    """Yield each scan's results, and the facts of the summary after them. A log may have many."""
    lines = enumerate(file.lines(), 1)
    waiting: list[_Result] = []
    while True:
        facts: dict[str, str] = {}
        has_ended = False
        with closing(Spool[_Result]()) as results:
            if waiting:
                results.append(waiting.pop())
            for number, text in lines:
                if _SUMMARY.match(text):
                    if has_ended:  # A scan that named no file.
                        break
                    has_ended = True
                elif fact := _FACT.fullmatch(text.strip()):
                    facts[fact[1].lower()] = fact[2]
                elif result := _result(text, number):
                    if has_ended:
                        waiting.append(result)
                        break
                    results.append(result, 200 + 2 * len(text))
            else:
                yield results, facts
                return
            yield results, facts


def _result(text: str, number: int, sure: bool = False) -> _Result | None:
    line, date = text.strip(), ""
    if stamp := _STAMP.match(line):
        line, date = line[stamp.end() :], stamp.expand(r"\2 \1 \4 \3")
    if len(line) > _LONGEST_LINE or _NOT_A_RESULT.match(line):
        return None
    for pattern, outcome in _RESULTS if sure else (*_RESULTS, (_OTHER_RESULT, WARNING)):
        if match := pattern.fullmatch(line):
            return _Result(match["path"], outcome, match["note"], date, text, number)
    return None


FORMAT = Format(
    name="clamav",
    label="a log of ClamAV",
    syntaxes=(Syntax.TEXT,),
    recognises=recognises,
    read=read,
    aliases=("clamscan",),
    is_asked_last=True,  # After tables, whose cells may quote such a log.
)
