"""Finding an agent whose identifier has lost slashes on its way through a web server.

Apache and nginx turn ``//`` in a path into ``/``, so ``agent/http://example.org/a/`` arrives as
``agent/http:/example.org/a/``.
"""

from __future__ import annotations

import re

from django.db.models import Q

from ... import ledger
from ...ledger import StoredAgent
from ...models import Agent


def find_agent(arrived: str) -> StoredAgent | None:
    """Find the one agent whose identifier becomes ``arrived`` when its URL's slashes are merged."""
    if "//" in arrived:  # No server has merged these.
        return None
    at_risk = Q(agent_identifier__contains="//") | Q(agent_identifier__startswith="/")
    stored = Agent.objects.filter(at_risk).values_list("agent_identifier", flat=True)
    alike = [name for name in stored.iterator() if _merged(name) == _merged(arrived)]
    # The slash that ends a URL swallows one that ends an identifier.
    alike = [name for name in alike if not name.endswith("/")] or alike
    if len(alike) != 1:
        return None
    # A repeated DELETE must not go on from the agent that it removed to one that is spelt alike.
    others = {arrived, alike[0].rstrip("/")} - {alike[0]}
    if ledger.latest_entries(ledger.format.AGENT, others):
        return None
    return ledger.find_agent(alike[0])


def _merged(identifier: str) -> str:
    return re.sub("/+", "/", identifier).strip("/")
