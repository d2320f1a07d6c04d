"""Letting the threads of one process share a transaction.

Writers take the ledger's head one at a time, and a few events cost little more than one. So the
thread whose turn it is also stores the events of those that are waiting. Nobody waits for company,
and nobody is answered before the commit.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

from django.db import InterfaceError, OperationalError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Work = Callable[[Sequence[_Item]], Sequence[_Result]]


class _Turn(Generic[_Item, _Result]):
    def __init__(self, item: _Item) -> None:
        self.item = item
        self.result: _Result | None = None
        self.outage: Exception | None = None
        self.taken = False
        #: Released when the item has been dealt with, or when its thread is to lead.
        self.wake = threading.Lock()
        self.wake.acquire()


class Queues(Generic[_Item, _Result]):
    """A queue for each key."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        #: A key is here for as long as a thread leads its queue.
        self._waiting: dict[Hashable, list[_Turn[_Item, _Result]]] = {}

    def do(self, key: Hashable, item: _Item, work: _Work[_Item, _Result]) -> _Result:
        """``work`` does all of its items or none, and gives each a result. It may get others'."""
        turn: _Turn[_Item, _Result] = _Turn(item)
        with self._lock:
            leads = key not in self._waiting
            self._waiting.setdefault(key, []).append(turn)
        if not leads:
            turn.wake.acquire()
        if not turn.taken:
            self._lead(key, work)
        if turn.outage:
            raise turn.outage
        return work([item])[0] if turn.result is None else turn.result

    def _lead(self, key: Hashable, work: _Work[_Item, _Result]) -> None:
        with self._lock:
            turns, self._waiting[key] = self._waiting[key], []
        try:
            results = work([turn.item for turn in turns])
            for turn, result in zip(turns, results, strict=True):
                turn.result = result
        except (OperationalError, InterfaceError) as error:
            # The commit may have gone through. Only a client can try again, and be told 409.
            for turn in turns:
                turn.outage = error
        except Exception:
            # With company, each tries again alone, so that a refusal reaches only its cause.
            if len(turns) == 1:
                raise
        finally:
            with self._lock:
                if self._waiting[key]:
                    self._waiting[key][0].wake.release()
                else:
                    del self._waiting[key]
            for turn in turns:
                turn.taken = True
                turn.wake.release()
