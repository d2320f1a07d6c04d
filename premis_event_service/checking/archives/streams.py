"""7z files and compressed tar files, in which going back means decompressing from the start."""

from __future__ import annotations

import posixpath
import re
from collections import OrderedDict
from collections.abc import Collection, Generator, Iterator
from functools import cached_property
from typing import IO

from ...documents.packages import COMPRESSIONS
from ...documents.sevenzip import SevenZip
from ..manifests.algorithms import named_in
from ..manifests.checksum_list import may_be_one
from ..manifests.files import Advance, cause, digests_of, unwatched
from .archive import LONGEST_LINK, RECORD, Archive
from .tar_and_zip import TarArchive, blocks_of

_KEPT_BYTES = 2**26
_IN_A_PAYLOAD = re.compile(r"(?:^|/)(?:data|v[0-9]+/content)/")

#: Each regular file's position in the archive, its name and its content.
Members = Generator[tuple[int, str, Iterator[bytes]], None, None]


class StreamedArchive(Archive):
    """An archive that is read from start to end, if possible only once.

    Manifests often come last. So each member is hashed as it goes by, in the algorithms that the
    manifests' names suggest, and whatever may be a manifest is kept in memory.
    """

    def __init__(self, path: str, most_expansion: float) -> None:
        #: Where each of ``sizes`` is. A hard link has the position of its first name.
        self._positions: dict[str, int] = {}
        self._kept: OrderedDict[int, bytes] = OrderedDict()
        self._kept_bytes = 0
        self._digests: dict[int, dict[str, str]] = {}
        self._errors: dict[int, str] = {}
        self._stream: Members | None = None
        self._passed = -1
        super().__init__(path, most_expansion)

    def blocks(self, name: str) -> Iterator[bytes]:
        if (position := self._positions[name]) not in self._kept:
            self._read_up_to(position, unwatched, keep=True)
        yield self._kept[position]

    def digests(self, name: str, algorithms: Collection[str], advance: Advance) -> dict[str, str]:
        if (position := self._positions[name]) in self._kept:
            return super().digests(name, algorithms, advance)
        if position in self._digests and self._digests[position].keys() >= set(algorithms):
            advance(self.sizes[name])
        else:
            self._algorithms.update(algorithms)
            self._read_up_to(position, advance, keep=False)
        return self._digests[position]

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        super().close()

    def _from_the_start(self) -> Members:
        raise NotImplementedError

    def _read_up_to(self, wanted: int, advance: Advance, keep: bool) -> None:
        """Read on to the end of one member. Raises ``OSError`` if that one is damaged."""
        if wanted in self._errors:
            raise OSError(self._errors[wanted])
        if self._stream is None or wanted <= self._passed:
            if self._stream:
                self._stream.close()
            self._stream = self._from_the_start()
        for position, name, blocks in self._stream:
            self._passed, is_wanted = position, position == wanted
            try:
                if (keep and is_wanted) or self._is_worth_keeping(name):
                    blocks = iter([self._keep(position, blocks)])
                told = advance if is_wanted else lambda size: advance(0)
                self._digests[position] = digests_of(blocks, self._algorithms, told)
            except OSError as error:
                self._errors[position] = cause(error)
                if is_wanted:
                    raise
            if is_wanted:
                return
        self._stream = None
        raise OSError("the archive ended before it")

    def _is_worth_keeping(self, name: str) -> bool:
        if self.sizes.get(name, _KEPT_BYTES) >= _KEPT_BYTES:
            return False
        return bool(RECORD.search(name)) or (
            not _IN_A_PAYLOAD.search(name) and may_be_one(posixpath.basename(name), is_top(name))
        )

    def _keep(self, position: int, blocks: Iterator[bytes]) -> bytes:
        """Keep a member's content, and forget those kept longest if there is no more room."""
        content = b"".join(blocks)
        self._kept_bytes += len(content) - len(self._kept.pop(position, b""))
        while self._kept and self._kept_bytes > _KEPT_BYTES:
            self._kept_bytes -= len(self._kept.popitem(last=False)[1])
        self._kept[position] = content
        return content

    @cached_property
    def _algorithms(self) -> set[str]:
        """The algorithms to hash in. One that is asked for later costs another pass."""
        names = (posixpath.basename(it) for it in self.sizes if not _IN_A_PAYLOAD.search(it))
        manifests = (it for it in names if RECORD.search(it) or may_be_one(it, any_text=False))
        return set(filter(None, map(named_in, manifests)))


def is_top(name: str) -> bool:
    """Return whether a member is at the top of its archive, or in a folder that is."""
    return name.count("/") <= 1


class CompressedTar(StreamedArchive, TarArchive):
    def _list(self, file: IO[bytes]) -> None:
        start = file.read(16)
        file.seek(0)
        decompress = next(it for key, it in COMPRESSIONS.items() if start.startswith(key))
        try:
            super()._list(self._open_files.enter_context(decompress(file)))
        finally:
            self._positions = {name: member.offset for name, member in self._members.items()}

    def _on_listed(self, name: str) -> None:
        if self._is_worth_keeping(name):
            self._keep(self._members[name].offset, self._blocks_of_member(self._members[name]))

    def _from_the_start(self) -> Members:
        members = {member.offset: (name, member) for name, member in self._members.items()}
        for position, (name, member) in sorted(members.items()):
            yield position, name, self._blocks_of_member(member)


class SevenZipArchive(StreamedArchive):
    def _list(self, file: IO[bytes]) -> None:
        self._seven_zip = SevenZip(file)
        self._names: dict[int, str] = {}
        links = []
        for position, member in enumerate(self._seven_zip.members):
            if name := self._admit(member.name, member.size, member.is_folder):
                self._names[position], self._positions[name] = name, position
                self.sizes[name] = member.size
                if member.is_link and member.size <= LONGEST_LINK:
                    links.append(name)
        for name in links:
            self.links[name] = b"".join(self.blocks(name)).decode(errors="surrogateescape")
            self.sizes.pop(name, None)

    def _from_the_start(self) -> Members:
        contents = self._seven_zip.contents()
        try:
            for position, (_, content) in enumerate(contents):
                if position in self._names:
                    yield position, self._names[position], blocks_of(content)
        finally:
            contents.close()
