"""Which users a page shows its forms, the admin's links and the ledger's versions to."""

from __future__ import annotations

from typing import Any


def user_may(user: Any, codename: str) -> bool:
    """Say whether a user, who may be None, has one of this app's permissions."""
    return hasattr(user, "has_perm") and bool(user.has_perm(f"premis_event_service.{codename}"))


def staff_may(user: Any, codename: str = "") -> bool:
    """Say whether a user may enter the admin and, if one is named, has this app's permission."""
    if not getattr(user, "is_staff", False):
        return False
    return not codename or user_may(user, codename)
