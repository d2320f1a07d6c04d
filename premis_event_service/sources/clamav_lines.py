"""What one line of ClamAV's output says of a file."""

from __future__ import annotations

import re
from typing import NamedTuple

from .reports import FAILURE, SUCCESS, WARNING


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE | re.MULTILINE)


# With LogTime, clamd starts each line so.
_STAMP = _pattern(r"\w{3} (\w{3}) +(\d\d?) (\d\d:\d\d:\d\d) (\d{4}) -> ")
# Progress, the library's own messages, and what was done with an infected file.
_NOT_A_RESULT = _pattern(
    r"(?:LibClamAV |Loading: |Compiling: |Scanning (?!.*: \S))"
    r"|(?:ERROR: )?Can't (?:move|copy|remove|unlink) "
    r"|.*: (?:Removed\.|(?:moved|copied) to '.*')$|.* File(?:Hash: \w+ \(\S+\)|Type: CL_\w+)$"
)
# With --alert-exceeds-max or --alert-encrypted, a file that could not be scanned is "FOUND".
_UNSCANNABLE = r"Heuristics\.(?:Limits\.Exceeded|Encrypted|XZ\.DicSizeLimit)\S* FOUND"
_NOT_SCANNED = (
    r"Empty file|Symbolic link|Excluded(?: \(.*\))?|Access denied|Permission denied"
    r"|No such file or directory|Not supported file type|Can't [^:]+"
)
_FAILED_STEP = r"(?:[\w ]+\(\) failed|File path check failure|Failed to open file)"
#: The first that fits a line gives its result. A path may have ": " in it.
_RESULTS = (
    (_pattern(rf"(?P<path>.+): (?P<note>{_UNSCANNABLE})"), WARNING),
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
# With -a, a find has a second line, as in "a.zip!(0)" or "a.zip!ZIP:b.zip!(2)ZIP:c.exe".
_INSIDE_ARCHIVE = re.compile(r"(?P<archive>.+?)(?:![A-Z0-9_]+:.*)?!\(\d+\)(?:[A-Z0-9_]+:.*)?")


class Result(NamedTuple):
    path: str
    outcome: str
    note: str
    date: str
    text: str
    line: int

    @property
    def is_a_find(self) -> bool:
        return self.note.endswith(" FOUND")


def is_chatter(text: str) -> bool:
    """Return whether a line is ClamAV's, but says nothing of how a file's scan went."""
    return len(text) <= _LONGEST_LINE and bool(_NOT_A_RESULT.match(text))


def read_result(text: str, number: int, last_path: str = "", sure: bool = False) -> Result | None:
    """Return a line's result, if it has one. With ``sure``, only ClamAV's known words count."""
    line, date = text.strip(), ""
    if stamp := _STAMP.match(line):
        line, date = line[stamp.end() :], stamp.expand(r"\2 \1 \4 \3")
    if len(line) > _LONGEST_LINE or _NOT_A_RESULT.match(line):
        return None
    for pattern, outcome in _RESULTS if sure else (*_RESULTS, (_OTHER_RESULT, WARNING)):
        if match := pattern.fullmatch(line):
            result = Result(match["path"], outcome, match["note"], date, text, number)
            if result.is_a_find and (inside := _INSIDE_ARCHIVE.fullmatch(result.path)):
                start = result.path.partition("...!(")[0]  # ClamAV cuts a long chain short.
                is_last = last_path.startswith(start) or start.startswith(f"{last_path}!")
                return result._replace(path=last_path if is_last else inside["archive"])
            return result
    return None
