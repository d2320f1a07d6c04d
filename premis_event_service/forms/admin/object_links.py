"""An event's links to objects, edited as a list of identifiers."""

from __future__ import annotations

from difflib import SequenceMatcher
from itertools import product

from ...models import LinkObject
from ...records import Link, Term

#: How alike two identifiers must be for one to be a correction of the other, from 0 to 1.
_ALIKE = 0.6
#: Comparing every removed line with every new one takes too long beyond this many pairs.
_MOST_COMPARISONS = 2500


def identifiers_of(links: tuple[Link, ...]) -> list[str]:
    """Return the lines that the form shows for some links."""
    return sorted({_line(link) for link in links if link.value})


def split_lines(text: str) -> list[str]:
    """Return the identifiers that a user typed, each once."""
    return list(dict.fromkeys(line.strip() for line in text.split("\n") if line.strip()))


def relink(links: tuple[Link, ...], lines: list[str]) -> tuple[Link, ...]:
    """Return the links to the objects in ``lines``. A corrected link keeps its type and roles."""
    before = identifiers_of(links)
    corrected, wanted = corrections(before, lines), set(lines)
    kept = [
        link._replace(value=corrected[_line(link)]) if _line(link) in corrected else link
        for link in links
        if not link.value or _line(link) in wanted or _line(link) in corrected
    ]
    taken = {*before, *corrected.values()}
    return (*kept, *(_new_link(line) for line in lines if line not in taken))


def corrections(before: list[str], after: list[str]) -> dict[str, str]:
    """Pair each removed line with the new one that is most like it, or else in its place."""
    gone, new = set(before) - set(after), set(after) - set(before)
    alike = []
    if len(gone) * len(new) <= _MOST_COMPARISONS:
        scored = [(SequenceMatcher(None, *pair).ratio(), pair) for pair in product(gone, new)]
        scored.sort(key=lambda item: (-item[0], item[1]))
        alike = [pair for score, pair in scored if score >= _ALIKE]
    in_place = list(zip(before, after, strict=True)) if len(before) == len(after) else []
    pairs = {}
    for old, line in alike + in_place:
        if old in gone and line in new:
            pairs[old] = line
            gone.remove(old)
            new.remove(line)
    return pairs


def _line(link: Link) -> str:
    return " ".join(link.value.replace("\r", "\n").split("\n"))


def _new_link(identifier: str) -> Link:
    """Return a link with the type and role of the object's row, or else of the type ``local``."""
    known = LinkObject.objects.filter(pk=identifier).first()
    if known is None or known.pk != identifier:  # 4.0's MySQL tables ignore letter case.
        return Link(Term("local"), identifier)
    roles = (Term(known.object_role),) if known.object_role else ()
    return Link(Term(known.object_type), identifier, roles)
