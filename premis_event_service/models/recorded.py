"""Models and querysets whose every write reaches the ledger."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeVar

from django.db import models, router

# dumpdata writes models in the order of their import. The ledger must be loaded before the rows
# that it accounts for, or loaddata would record each of them again.
from . import derived, ledger  # noqa: F401

if TYPE_CHECKING:
    from ..store.orm import Watch


def _watching(using: str) -> AbstractContextManager[Watch]:
    # The store is built on these models, so it can only be imported once they exist.
    from ..store.orm import watching

    return watching(using)


class RecordedModel(models.Model):
    """Shows the store its rows before and after ``save()`` and ``delete()``."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        using = kwargs.get("using") or (args[2] if len(args) > 2 else None)
        with _watching(using or router.db_for_write(type(self), instance=self)) as watch:
            watch.before_saving([self])
            super().save(*args, **kwargs)
            watch.after_saving([self])

    def delete(self, using: Any = None, keep_parents: bool = False) -> tuple[int, dict[str, int]]:
        with _watching(using or router.db_for_write(type(self), instance=self)) as watch:
            watch.before_changing(type(self), [self.pk])
            return super().delete(using, keep_parents)


_Row = TypeVar("_Row", bound=RecordedModel)


class RecordedQuerySet(models.QuerySet[_Row]):
    """Does the same for the writes that bypass ``save()`` and ``delete()``."""

    def bulk_create(self, objs: Iterable[_Row], *args: Any, **kwargs: Any) -> list[_Row]:
        rows = list(objs)
        with _watching(self._database()) as watch:
            watch.before_saving(rows)
            created = super().bulk_create(rows, *args, **kwargs)
            watch.after_saving(rows)
        return created

    def update(self, **kwargs: Any) -> int:
        with _watching(self._database()) as watch:
            keys = self._keys()
            watch.before_updating(self.model, keys, kwargs)
            return super().update(**kwargs)

    def delete(self) -> tuple[int, dict[str, int]]:
        with _watching(self._database()) as watch:
            watch.before_changing(self.model, self._keys())
            return super().delete()

    # As on Django's own: a template cannot call these, and a manager has no delete().
    update.alters_data = delete.alters_data = True  # type: ignore[attr-defined]
    delete.queryset_only = True  # type: ignore[attr-defined]

    def _database(self) -> str:
        self._for_write = True
        return self.db

    def _keys(self) -> list[Any]:
        return list(self.using(self._database()).values_list("pk", flat=True))
