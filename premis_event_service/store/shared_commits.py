"""Letting the threads of one process share a transaction.

Writers take the ledger's lock one at a time, and a few events cost little more than one. So the
thread that gets the lock, the leader, also writes for the threads that are waiting behind it.
No thread waits for others to arrive, and none is answered before the commit.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.db import InterfaceError, OperationalError, transaction

from .. import ledger
from ..ledger import Writer
from ..ledger.waiting import Wait

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(eq=False)
class _Turn(Generic[_Item, _Result]):
    """One thread's item, and what became of it."""

    item: _Item
    is_done: bool = False
    result: _Result | None = None
    error: Exception | None = None


class SharedCommits(Generic[_Item, _Result]):
    """``work`` writes all of the items that it is given or none, and returns a result for each."""

    def __init__(self, work: Callable[[Writer, Sequence[_Item]], Sequence[_Result]]) -> None:
        self._work = work
        self._changed = threading.Condition()
        self._has_leader = False
        #: The turns that no leader has taken yet.
        self.waiting: list[_Turn[_Item, _Result]] = []

    def write(self, item: _Item) -> _Result:
        """Write an item, in this thread's transaction or another's, and return its result."""
        turn: _Turn[_Item, _Result] = _Turn(item)
        with Wait() as wait:
            try:
                if self._becomes_leader(turn, wait):
                    self._lead(turn, wait)
            finally:
                with self._changed:
                    if turn in self.waiting:  # It has given up.
                        self.waiting.remove(turn)
        if turn.error:
            raise turn.error
        if turn.result is None:  # One item of its group was refused, so each is tried alone.
            return ledger.write(lambda writer: self._work(writer, [item])[0], "", wait=wait)
        return turn.result

    def _becomes_leader(self, turn: _Turn[_Item, _Result], wait: Wait) -> bool:
        """Wait until a leader has dealt with the turn, or there is no leader."""
        with self._changed:
            self.waiting.append(turn)
            while self._has_leader and not turn.is_done:
                self._changed.wait(0.05)
                if self._has_leader and turn in self.waiting:
                    wait.check()
            if turn.is_done:
                return False
            self._has_leader = True
            return True

    def _lead(self, own: _Turn[_Item, _Result], wait: Wait) -> None:
        """Write the items of all who are waiting, and then let the next thread lead."""
        group: list[_Turn[_Item, _Result]] = []
        results: list[_Result] = []
        is_committed = False

        def work(writer: Writer) -> None:
            # This comes before the hooks that send signals, whose receivers may be slow, or write.
            transaction.on_commit(hand_out_results, writer.using)
            with self._changed:
                group.extend(self.waiting)
                self.waiting.clear()
            results[:] = self._work(writer, [turn.item for turn in group])

        def hand_out_results() -> None:
            nonlocal is_committed
            for turn, result in zip(group, results, strict=True):
                turn.result = result
            is_committed = True
            self._step_down(group)

        try:
            ledger.write(work, "", wait=wait)
        except (OperationalError, InterfaceError) as error:
            # The commit may have gone through. A client that retries will then get a 409.
            for turn in (own, *group):
                turn.error = error
        except Exception:
            if len(group) <= 1:
                raise
        finally:
            if not is_committed:
                self._step_down(group)

    def _step_down(self, group: Sequence[_Turn[_Item, _Result]]) -> None:
        with self._changed:
            for turn in group:
                turn.is_done = True
            self._has_leader = False
            self._changed.notify_all()
