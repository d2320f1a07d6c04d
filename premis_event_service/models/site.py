"""What the pages say about the service and the people who keep it."""

from __future__ import annotations

from django.db import connections, models, router


class SiteDetails(models.Model):
    """There is one row at most. Until an admin saves it, the defaults apply."""

    KEY = 1

    id = models.PositiveSmallIntegerField(primary_key=True, default=KEY, editable=False)
    title = models.CharField(
        max_length=100, default="PREMIS Event Service", help_text="Shown on every page."
    )
    description = models.TextField(
        blank=True, help_text="Replaces the front page's opening sentence."
    )
    contact_name = models.CharField(max_length=255, blank=True)
    contact_email = models.EmailField(blank=True)
    contact_phone = models.CharField(max_length=64, blank=True)
    contact_address = models.TextField(blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "site details"

    def __str__(self) -> str:
        return self.title

    @classmethod
    def load(cls) -> SiteDetails:
        """Return the saved details, or else the defaults. Every page asks, so it is plain SQL."""
        using, names = router.db_for_read(cls), [it.attname for it in cls._meta.concrete_fields]
        with connections[using].cursor() as cursor:
            cursor.execute(f"SELECT {', '.join(names)} FROM {cls._meta.db_table}")
            row = cursor.fetchone()
        return cls.from_db(using, names, row) if row else cls()

    @property
    def is_saved(self) -> bool:
        return not self._state.adding

    @property
    def has_contact(self) -> bool:
        return any(
            (self.contact_name, self.contact_email, self.contact_phone, self.contact_address)
        )
