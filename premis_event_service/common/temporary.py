"""Telling that the folder for temporary files is full."""

from __future__ import annotations

import errno
import sqlite3

FULL = "The disk for temporary files (TMPDIR) is full, or cannot be written to."


def is_full(error: BaseException) -> bool:
    """Return whether an error comes from a temporary file or table that could not be written.

    The store's own database raises Django's errors, so one of ``sqlite3`` is a temporary table's.
    """
    if isinstance(error, OSError):
        has_no_room = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        return has_no_room or "No usable temporary directory" in str(error)
    return isinstance(error, sqlite3.OperationalError)
