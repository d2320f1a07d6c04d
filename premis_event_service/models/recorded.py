"""Models and querysets whose every write reaches the ledger."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar

from django.db import models, router

# dumpdata writes models in the order of their import. The ledger must be loaded before the rows
# that it accounts for, or loaddata would record each of them again.
from . import hooks, indexes, ledger  # noqa: F401


class RecordedModel(models.Model):
    """A model whose ``save()`` and ``delete()`` are recorded in the ledger."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        using = kwargs.get("using") or (args[2] if len(args) > 2 else None)
        with hooks.saving(using or router.db_for_write(type(self), instance=self), [self]):
            super().save(*args, **kwargs)

    def delete(self, using: Any = None, keep_parents: bool = False) -> tuple[int, dict[str, int]]:
        using = using or router.db_for_write(type(self), instance=self)
        with hooks.deleting(using, type(self), lambda: [self.pk]):
            return super().delete(using, keep_parents)


_Row = TypeVar("_Row", bound=RecordedModel)


class RecordedQuerySet(models.QuerySet[_Row]):
    """A queryset that records the writes which bypass ``save()`` and ``delete()``.

    It is each model's base manager too, since Django writes through that, as in
    ``event.eventobjectlink_set.add()``.
    """

    def bulk_create(self, objs: Iterable[_Row], *args: Any, **kwargs: Any) -> list[_Row]:
        rows = list(objs)
        with hooks.saving(self._alias_for_writing(), rows):
            return super().bulk_create(rows, *args, **kwargs)

    def update(self, **kwargs: Any) -> int:
        with hooks.updating(self._alias_for_writing(), self.model, self._read_keys, kwargs):
            return super().update(**kwargs)

    def delete(self) -> tuple[int, dict[str, int]]:
        with hooks.deleting(self._alias_for_writing(), self.model, self._read_keys):
            return super().delete()

    # As on Django's own: a template cannot call these, and a manager has no delete().
    update.alters_data = delete.alters_data = True  # type: ignore[attr-defined]
    delete.queryset_only = True  # type: ignore[attr-defined]

    def _alias_for_writing(self) -> str:
        return self.select_for_update().db  # Such a query is routed as a write.

    def _read_keys(self) -> list[Any]:
        return list(self.using(self._alias_for_writing()).values_list("pk", flat=True))
