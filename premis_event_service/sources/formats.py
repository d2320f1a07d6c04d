"""The list of the formats that ``import`` reads, and all that is derived from it."""

from __future__ import annotations

from ..documents import Options
from ..errors import Invalid, quoted
from . import avp_fixity, clamav, droid, jhove, json_events, siegfried, table
from .protocol import Format, Items, Syntax
from .text import Input


def _read_premis(file: Input, options: Options) -> Items:
    raise NotImplementedError("PREMIS has agents and objects too, so documents.Document reads it.")


#: Any XML that no other format recognises is searched for PREMIS.
PREMIS = Format(
    name="premis",
    label="PREMIS in METS or other XML",
    syntaxes=(Syntax.XML,),
    recognises=lambda file, options: True,
    read=_read_premis,
    aliases=("xml", "mets"),
    is_asked_last=True,
)

FORMATS = [
    PREMIS,
    json_events.FORMAT,
    table.FORMAT,
    siegfried.FORMAT,
    droid.FORMAT,
    jhove.FORMAT,
    clamav.FORMAT,
    avp_fixity.FORMAT,
]


def format_named(name: str) -> str:
    """Return the name of the format that ``--from`` means, or "" for none. Raises ``Invalid``."""
    if not (wanted := name.strip().lower()):
        return ""
    for format in FORMATS:
        if wanted in (format.name, *format.aliases):
            return format.name
    names = ", ".join(format.name for format in FORMATS)
    raise Invalid(f"from: {quoted(name)} is no format. They are {names}.")


def known_formats() -> str:
    """Return the formats' labels as a list for a sentence."""
    *others, last = (format.label for format in FORMATS)
    return f"{'; '.join(others)}; and {last}"
