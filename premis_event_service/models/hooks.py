"""What the models need from the layers above them, which they cannot import.

``apps.py`` fills these in when Django starts.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

#: ``store.orm.saving``, ``updating`` and ``deleting``, which record a write in the ledger.
saving: Callable[..., AbstractContextManager[None]]
updating: Callable[..., AbstractContextManager[None]]
deleting: Callable[..., AbstractContextManager[None]]
#: ``ledger.find_event``.
find_event: Callable[..., Any]
#: ``forms.event_search.search_for``.
search_for: Callable[..., Any]
