"""A store as 4.0 left it, on the database under test."""

import contextlib
import sqlite3

from tests.support.ledgers import in_full

CHICAGO = {"PREMIS_DATABASE_TIME_ZONE": "America/Chicago"}
TABLES = ("agent", "event", "linkobject", "event_linking_objects")


def legacy_store(make_store, shared):
    store = make_store(migrated=False)
    store.env |= CHICAGO
    if store.vendor == "mysql":
        store.sql(*(shared / "legacy/legacy-mariadb.sql").read_text().split(";\n")[:-1])
        return store
    with contextlib.closing(
        sqlite3.connect(store.file if store.vendor == "sqlite" else "")
    ) as dump:
        dump.executescript((shared / "legacy/legacy-sqlite.sql").read_text())
        if store.vendor == "postgresql":
            copy_to_postgresql(dump, store)
    return store


def copy_to_postgresql(dump, store):
    """There is no dump from PostgreSQL, so SQLite's rows go into 4.0's schema there."""
    from psycopg.sql import quote

    store.run("migrate", "premis_event_service", "0006")
    statements = ["SET TIME ZONE 'America/Chicago'"]
    for table in (in_full(f"{{{name}}}") for name in TABLES):
        rows = dump.execute(f"SELECT * FROM {table}")
        names = [column[0] for column in rows.description]
        for row in rows:
            # PostgreSQL reads the repeated hour as its second pass.
            row = [f"{v}-05" if v == "2021-11-07 01:30:00" else v for v in row]
            values = ", ".join(map(quote, row))
            statements.append(f"INSERT INTO {table} ({', '.join(names)}) VALUES ({values})")
        for key in {"id", "ordinal"} & {*names}:
            statements.append(f"SELECT setval(pg_get_serial_sequence('{table}', '{key}'), 100)")
    store.sql(*statements)
