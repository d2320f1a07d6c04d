"""Refusals. Each has a sentence for the sender and the HTTP status that goes with it."""

from __future__ import annotations


class PremisError(Exception):
    """The root of every refusal. ``line`` is the place in the sender's document, if known."""

    status = 400

    def __init__(
        self, reason: str, *, line: int | None = None, headers: dict[str, str] | None = None
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.line = line
        self.headers = headers or {}

    def __str__(self) -> str:
        return f"Line {self.line}: {self.reason}" if self.line else self.reason


class Invalid(PremisError):
    """A document or a parameter that cannot be understood or kept."""


class NotFound(PremisError):
    """No such event, agent or object."""

    status = 404


class Exists(PremisError):
    """The identifier is taken. ``identifier`` is spelt as the store has it."""

    status = 409

    def __init__(self, subject: str, identifier: str) -> None:
        super().__init__(f"An {subject} with id='{identifier}' exists.")
        self.identifier = identifier


class Stale(PremisError):
    """A conditional write whose condition no longer holds."""

    status = 412


class TooLarge(PremisError):
    """A body beyond its limit."""

    status = 413


def cut(text: str, limit: int) -> str:
    """Return at most ``limit`` characters, which end in an ellipsis if some are left out."""
    return text if len(text) <= limit else f"{text[: limit - 1]}…"


def quoted(value: str, limit: int = 80) -> str:
    """A sender's value, made short and printable enough to stand in a refusal."""
    return repr(value if len(value) <= limit else value[:limit] + "…")


def no_such(subject: str, identifier: str) -> str:
    """What the API and the pages say of an event or agent that is not in the store."""
    return f"There is no {subject} with id={quoted(identifier)}."
