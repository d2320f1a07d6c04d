"""Comparing today's answers with a release's. JSON may gain keys, and CSV columns at its end."""

import csv
import io
import json
import re

from lxml import etree

# A cursor is opaque. Today's code has to follow an old one, but may write others, and more.
_CURSOR = re.compile(r"cursor=[^&\s\"<]+&?")


def read(form, body):
    """Return an answer as plain lists and dicts, without what its format leaves open."""
    if form == "xml":
        return _element(etree.fromstring(body))
    text = _CURSOR.sub("", body.decode("utf-8-sig"))
    if form == "csv":
        rows = csv.reader(io.StringIO(text, newline=""))
        return [{f"column {n}": cell for n, cell in enumerate(row, 1)} for row in rows]
    if form == "jsonl":
        return [json.loads(line) for line in text.splitlines()]
    return json.loads(text) if form == "json" else text


def _element(element):
    """Leave out prefixes, the order of attributes, and white space between elements."""
    attributes = sorted((name, _CURSOR.sub("", value)) for name, value in element.attrib.items())
    children = list(element.iterchildren(etree.Element))
    texts = element.xpath("text()")
    text = "".join(piece for piece in texts if piece.strip() or not children)
    return {element.tag: [tuple(attributes), text, *map(_element, children)]}


def differences(old, new, where=""):
    """Yield a sentence for each thing in ``old`` that ``new`` lacks or has otherwise."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{where}/{key.rpartition('}')[2]}")
            else:
                yield f"{where} lacks {key}"
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{where} had {len(old)} items and has {len(new)}"
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, f"{where}[{index}]")
    elif old != new or type(old) is not type(new):
        yield f"{where} was {old!r:.300} and is {new!r:.300}"
