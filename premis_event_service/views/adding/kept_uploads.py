"""Keeping an uploaded file between its preview and its confirmation, and no longer."""

from __future__ import annotations

import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any
from urllib.parse import quote

from django.db.models import QuerySet

from ...common import identifiers, instants
from ...errors import NotFound
from ...ledger import sql
from ...models import Upload, UploadPart

#: An upload is forgotten after this long, or once its user has this many newer ones.
LIFETIME, MOST_FOR_A_USER = instants.DAY, 3

# Escaped, it still fits the smallest usual max_allowed_packet, which is 1 MiB.
_PART_SIZE = 256 * 1024


class Gone(NotFound):
    """An upload that is no longer kept, or that is someone else's."""

    def __init__(self) -> None:
        super().__init__(
            "This upload is no longer kept. Upload the file again: "
            "any of its events that are stored already will not be stored twice."
        )


def keep(user: Any, name: str, size: int, file: IO[bytes]) -> Upload:
    """Save a user's file, in place of their oldest if they have too many.

    It uses no transaction, which on SQLite would keep every writer waiting. A half-saved file does
    no harm: nobody is given its key, and it expires like any other.
    """
    using, owner = sql.alias(), _owner(user)
    newest = _all().filter(owner=owner).order_by("-received").values_list("key", flat=True)
    _all().filter(key__in=list(newest)[MOST_FOR_A_USER - 1 :]).delete()
    upload = _all().create(
        key=secrets.token_hex(16),
        owner=owner,
        received=instants.now(),
        quoted_name=quote(name, errors="replace"),
        size=size,
    )
    for position, content in enumerate(iter(lambda: file.read(_PART_SIZE), b"")):
        UploadPart.objects.using(using).create(upload=upload, position=position, content=content)
    return upload


def find(user: Any, key: str) -> Upload:
    """Return one of a user's own uploads. Raises ``Gone`` if they have none with this key."""
    own = _all().filter(owner=_owner(user), received__gte=instants.now() - LIFETIME)
    if identifiers.as_uuid(key) and (upload := own.filter(key=key).first()):
        return upload
    raise Gone


def chunks_of(upload: Upload) -> Iterator[bytes]:
    """Yield a file, holding one part at a time. Raises ``Gone`` if it is deleted meanwhile."""
    for position in range(-(-upload.size // _PART_SIZE)):
        content = _parts(upload).filter(position=position).values_list("content", flat=True).first()
        if content is None:
            raise Gone
        yield bytes(content)


@contextmanager
def claim(upload: Upload, options: dict[str, Any]) -> Iterator[bool]:
    """Note that a file is being stored with these options, and give whether nobody else began.

    Two requests that both stored it would share its events between two imports.
    """
    row = _all().filter(key=upload.key)
    is_first = bool(row.filter(result="").update(result=json.dumps({"options": options})))
    try:
        yield is_first
    except BaseException:
        if is_first:
            row.update(result="")
        raise


def finish(upload: Upload, options: dict[str, Any], report: dict[str, Any]) -> None:
    """Put what an import did in place of its file."""
    _all().filter(key=upload.key).update(result=json.dumps({"options": options, "report": report}))
    _parts(upload).delete()


def forget_old() -> None:
    """Delete everyone's uploads that are past their lifetime."""
    old = _all().filter(received__lt=instants.now() - LIFETIME)
    if old.exists():  # Even a deletion of nothing may wait for SQLite's write lock.
        old.delete()


def _all() -> QuerySet[Upload]:
    return Upload.objects.using(sql.alias())


def _parts(upload: Upload) -> QuerySet[UploadPart]:
    return UploadPart.objects.using(sql.alias()).filter(upload=upload)


def _owner(user: Any) -> int:
    return identifiers.key(str(user.pk))
