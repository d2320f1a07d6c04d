"""What a run has to do about one object."""

from __future__ import annotations

from dataclasses import dataclass, field

from .places import KnownPlace
from .survey import Found


@dataclass
class Visit:
    """A package that was found, and what the log knows of it."""

    found: Found
    object: str
    #: What is known of this object at this place.
    known: KnownPlace | None = None
    #: The place that it seems to have moved from.
    former: KnownPlace | None = None

    @property
    def earlier(self) -> KnownPlace | None:
        """What it was when it last passed, here or before it moved."""
        return next((it for it in (self.known, self.former) if it and it.has_passed), None)

    @property
    def is_new_here(self) -> bool:
        return not (self.known and self.known.has_passed)


@dataclass
class Task:
    """All the places of one object on the copy."""

    object: str
    visits: list[Visit] = field(default_factory=list)
    #: The places under PATH where it is expected, and is not.
    gone: list[KnownPlace] = field(default_factory=list)
    #: The places where it is no longer to be expected, whatever the check finds.
    left: list[KnownPlace] = field(default_factory=list)
    #: Its places that this run does not answer for.
    elsewhere: list[KnownPlace] = field(default_factory=list)
