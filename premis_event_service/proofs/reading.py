"""Reading a proof. Each value has one spelling, so that no change to it can go unnoticed."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..errors import Invalid, quoted
from .checkpoints import Checkpoint
from .proof import Proof, ProvenEntry

# NUL parts the fields that are hashed, and half a surrogate pair has no UTF-8.
_TEXT = re.compile("[^\0\ud800-\udfff]*")


def read(content: bytes) -> Proof:
    """Return the proof in a file, whatever its Unicode encoding and layout. It is not checked."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise _refusal(f"it is not JSON ({error.msg}: line {error.lineno})") from None
    except (ValueError, RecursionError):
        raise _refusal("it is not JSON in UTF-8 or UTF-16") from None
    _require_keys(document, "it", Proof._fields)
    entry, path, checkpoint = (document[key] for key in Proof._fields)
    _require_keys(entry, "its entry", ProvenEntry._fields)
    _require_keys(checkpoint, "its checkpoint", ("size", "hash", "root"))
    if not isinstance(path, list):
        raise _refusal("its path is not a list")
    if _number(entry, "format") != 1:
        raise Invalid(f"The proof has format {entry['format']}, and this version knows only 1.")
    return Proof(
        ProvenEntry(
            number=_number(entry, "number"),
            format=1,
            recorded=_number(entry, "recorded"),
            subject=_text(entry, "subject"),
            action=_text(entry, "action"),
            identifier=_text(entry, "identifier"),
            author=_text(entry, "author"),
            salt=_hexadecimal(entry["salt"], "its salt", digits=32),
            payload=_payload(entry["payload"]),
            previous=_hexadecimal(entry["previous"], "its previous hash"),
        ),
        [_hexadecimal(node, "a hash in its path") for node in path],
        Checkpoint(
            _number(checkpoint, "size"),
            _hexadecimal(checkpoint["hash"], "its checkpoint's hash"),
            _hexadecimal(checkpoint["root"], "its checkpoint's root"),
        ),
    )


def _refusal(cause: str) -> Invalid:
    return Invalid(f"This is not a proof as `prove` prints one: {cause}.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a repeated key, whose first value a person would read and whose last would count."""
    found = {}
    for key, value in pairs:
        if key in found:
            raise _refusal(f"it has the key {quoted(key)} twice")
        found[key] = value
    return found


def _require_keys(value: Any, name: str, keys: Sequence[str]) -> None:
    if not isinstance(value, dict):
        raise _refusal(f"{name} is not a JSON object")
    if missing := [key for key in keys if key not in value]:
        raise _refusal(f"{name} lacks the key {quoted(missing[0])}")
    if others := [key for key in value if key not in keys]:
        raise _refusal(f"{name} has the key {quoted(others[0])}, which no hash covers")


def _number(values: dict[str, Any], key: str) -> int:
    if type(values[key]) is not int or abs(values[key]) >= 2**63:
        raise _refusal(f"its {key} is not a 64-bit integer, written without a point or quotes")
    return values[key]


def _text(values: dict[str, Any], key: str) -> str:
    if not (isinstance(values[key], str) and _TEXT.fullmatch(values[key])):
        raise _refusal(f"its {key} is not Unicode text without a NUL")
    return values[key]


def _hexadecimal(value: Any, name: str, digits: int = 64) -> bytes:
    if not (isinstance(value, str) and re.fullmatch(f"[0-9a-f]{{{digits}}}", value)):
        raise _refusal(f"{name} is not {digits} hexadecimal digits in lower case")
    return bytes.fromhex(value)


def _payload(value: Any) -> bytes:
    with suppress(TypeError, ValueError):
        payload = base64.b64decode(value)
        if base64.b64encode(payload).decode() == value:
            return payload
    raise _refusal("its payload is not canonical base64 on one line")
