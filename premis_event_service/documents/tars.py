"""Reading a tar file strictly. ``tarfile`` takes damage for the end, and loses the rest quietly."""

from __future__ import annotations

import tarfile
from typing import Any

_DAMAGED = "the package is damaged or cut short"
# No writer pads a tar with this many zeros, and a compressed one could go on for ever.
_MOST_PADDING = 2**30


class StrictTarInfo(tarfile.TarInfo):
    """Give this to ``tarfile.open``. A bad header, or a missing end, then raises ``ReadError``."""

    @classmethod
    def fromtarfile(cls, package: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(package)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError" and _is_at_end(package):
                raise
            raise tarfile.ReadError(_DAMAGED) from None


def _is_at_end(package: tarfile.TarFile) -> bool:
    """Return whether the block of zeros that was just read is the end, and not a lost header.

    It reads all that follows, which also has a compressed file checked against its CRC.
    """
    rest: Any = package.fileobj
    padding = 0
    while block := rest.read(2**16):
        if block.strip(b"\0") or (padding := padding + len(block)) > _MOST_PADDING:
            return False
    # The end is two such blocks. Some old writers give one, if that fills their last record.
    return padding >= tarfile.BLOCKSIZE or (not padding and rest.tell() % tarfile.RECORDSIZE == 0)
