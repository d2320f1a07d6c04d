"""The folder that holds the embedded store and the generated secret key."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from platformdirs import user_data_path

STORE_NAME = "premis.sqlite3"


def locate(configured: str) -> Path:
    # The default does not depend on the working directory, or cron would find an empty store.
    if not configured:
        return user_data_path("premis-event-service", appauthor=False)
    return Path(configured).expanduser().absolute()


@contextlib.contextmanager
def locked(folder: Path, name: str) -> Iterator[int]:
    """Open a private file in the folder, making both if need be, and keep others waiting."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor = os.open(folder / name, os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot write to {error.filename} ({error.strerror}): "
            "set PREMIS_DATA_DIR to a folder that this user owns."
        ) from None
    try:
        locks.lock(descriptor, locks.LOCK_EX)
        yield descriptor
    finally:
        os.close(descriptor)


def secret_key(folder: Path) -> str:
    """Return the folder's secret key, which is made on first use."""
    with locked(folder, "secret-key") as descriptor:
        key = os.read(descriptor, 4096).strip()
        if not key:
            key = secrets.token_urlsafe(50).encode()
            os.write(descriptor, key)
    return key.decode("latin-1")
