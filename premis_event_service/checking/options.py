"""What a run of ``check-files`` was asked to do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import combinations
from typing import Any

from ..common import instants
from ..documents import Options
from ..errors import Invalid


@dataclass(frozen=True)
class RunOptions:
    """The command's options. ``command.add_arguments`` says what each means."""

    paths: Sequence[str]
    copy: str
    object: str
    prefix: str
    within: str
    root: str
    transient: bool
    ignore: Sequence[str]
    #: In days.
    due: float | None
    #: In seconds.
    max_time: float | None
    baseline: bool
    listing: str
    strip_prefix: str
    accept_manifest: bool
    reason: str
    dry_run: bool
    jobs: int
    max_expansion: int
    verbosity: int

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> RunOptions:
        """Take the options from parsed arguments. Raises ``Invalid`` if they do not agree."""
        options = cls(**{field.name: given[field.name] for field in fields(cls)})
        if options.root and len(options.paths) > 1:
            raise Invalid("--root names one PATH. Run the command once for each.")
        if options.reason and not options.accept_manifest:
            raise Invalid("--reason goes with --accept-manifest.")
        if options.strip_prefix and not options.listing:
            raise Invalid("--strip-prefix goes with --listing.")
        if options.listing and (not options.copy or len(options.paths) > 1 or options.transient):
            raise Invalid("--listing needs --copy and one PATH, and takes no --transient.")
        return options

    @cached_property
    def naming(self) -> Options:
        return Options(object=self.object, prefix=self.prefix, within=self.within)

    def is_recent(self, instant: int) -> bool:
        """Return whether an instant is within ``--due`` days. Without that option, none is."""
        return bool(self.due and instants.now() - instant < self.due * instants.DAY)

    def ignores(self, path: str) -> bool:
        """Return whether ``--ignore`` matches a path from PATH, or any run of its parts."""
        if not self.ignore:
            return False
        parts = path.split("/")
        runs = ("/".join(parts[start:end]) for start, end in combinations(range(len(parts) + 1), 2))
        return any(fnmatchcase(run, glob.strip("/")) for run in runs for glob in self.ignore)
