"""Tokens, and the one moment at which rows from 4.0 are listed for adoption."""

import json
import os
import time
import zlib
from collections import defaultdict
from hashlib import sha256
from typing import Any

from django.core.validators import RegexValidator
from django.db import migrations, models, router

from ..common import instants
from ..ledger.dictionary import DICTIONARY_1
from ..models import fields
from ._operations import CreateTable, ResumableMigration


def take_census(apps: Any, schema_editor: Any) -> None:
    """Begin an empty ledger with a list of the rows that are there already, if any are.

    It writes format 1 by itself, so that no later change to the ledger's code can alter it.
    """
    alias = schema_editor.connection.alias

    def rows(model: str) -> Any:
        return models.QuerySet(apps.get_model("premis_event_service", model), using=alias)

    if not router.allow_migrate_model(alias, rows("LedgerEntry").model):
        return
    if rows("LedgerEntry").exists():
        return
    rows("LedgerDictionary").get_or_create(format=1, defaults={"content": DICTIONARY_1})
    head = {"size": 0, "hash": bytes(32)}
    (events, highest, ordinals), (agents, _, agent_keys) = map(_keys, map(rows, ("Event", "Agent")))
    if events or agents:
        facts = {"events": events, "highest": highest, "agents": agents}
        entry = _first_entry(facts | {"ordinals": ordinals, "agent_keys": agent_keys})
        rows("LedgerEntry").create(**entry)
        head = {"size": 1, "hash": entry["hash"]}
    rows("LedgerHead").update_or_create(id=1, defaults=head)


def _keys(rows: Any) -> tuple[int, int, dict[str, str]]:
    """Return a table's number of rows, its highest key, and its keys as bits in blocks of 1,024."""
    keys, blocks = rows.order_by("pk").values_list("pk", flat=True), defaultdict[int, int](int)
    count, highest, page = 0, 0, list(keys[:10_000])
    while page:
        for key in page:
            blocks[key // 1024] |= 1 << key % 1024
        count, highest = count + len(page), page[-1]
        page = list(keys.filter(pk__gt=highest)[:10_000])
    return count, highest, {str(block): f"{bits:x}" for block, bits in blocks.items()}


def _first_entry(facts: dict[str, Any]) -> dict[str, Any]:
    header = {"number": 1, "format": 1, "recorded": time.time_ns() // 1000, "subject": "store"}
    header |= {"action": "census", "identifier": "4.0", "author": "migrate"}
    payload, salt = json.dumps(facts, separators=(",", ":")).encode() + b"\0\0", os.urandom(16)
    digest = sha256(salt + payload).digest()
    compressor = zlib.compressobj(zdict=DICTIONARY_1)
    return header | {
        "salt": salt,
        "digest": digest,
        "hash": sha256(bytes(32) + digest + "\0".join(map(str, header.values())).encode()).digest(),
        "lookup": int.from_bytes(sha256(b"store 4.0").digest()[:8], "big") >> 1,
        "payload": compressor.compress(payload) + compressor.flush(),
    }


class Migration(ResumableMigration):
    dependencies = [("premis_event_service", "0009_derived_tables")]

    operations = [
        migrations.RunPython(take_census, migrations.RunPython.noop),
        CreateTable(
            name="Token",
            fields=[
                (
                    "id",
                    models.AutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    fields.IdentifierField(
                        help_text="The ledger credits this token's writes to this name.",
                        max_length=100,
                        unique=True,
                        validators=[
                            RegexValidator(
                                r"\A[^\x00-\x1f\x7f-\x9f]*\Z", "A name is one line of text."
                            )
                        ],
                    ),
                ),
                (
                    "can",
                    models.CharField(
                        choices=[
                            ("read", "Read"),
                            ("add", "Read and add"),
                            ("change", "Read, add, replace and remove"),
                        ],
                        default="add",
                        max_length=16,
                    ),
                ),
                ("digest", fields.IdentifierField(editable=False, max_length=64, unique=True)),
                ("created", models.BigIntegerField(default=instants.now, editable=False)),
                ("last_used", models.BigIntegerField(editable=False, null=True)),
            ],
            options={"ordering": ("name",)},
        ),
    ]
