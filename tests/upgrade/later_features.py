"""What 5.1.0 and later releases can store beside events: see ``test_stores.py``."""

import json
from types import SimpleNamespace

from tests.support.checking import make_bag

LISTS = {
    "objects": [f"/object/search.{form}?count=1000" for form in ("json", "csv")],
    "failures": [f"/event/failures.{form}?state=all&count=1000" for form in ("json", "csv")],
}
#: Each paged list, with the key of its rows and the key that names a row.
PAGED = {
    "/object/search.json?count=20": ("objects", "id"),
    "/event/failures.json?state=all&count=2": ("failures", "event"),
}


def tables_and_reports(shared):
    cases = ["hand-kept-log.csv", "fixity-tool-report.tsv", "clamscan-infected.log"]
    reports = ["jhove.xml", "siegfried.json"]
    return [*(shared / "cases" / it for it in cases), *(shared / "reports" / it for it in reports)]


def write(store, server, token, webhook, shared, folder):
    """Import tables and reports, check bags, resolve a failure, notify, and take a proof."""
    kept = SimpleNamespace(files=tables_and_reports(shared), share=folder / "share")
    store.run("import", *kept.files)

    for name in ("letters", "maps", "tapes"):
        make_bag(kept.share / name, {"a.txt": name}, identifier=f"bag:{name}")
    store.run("check-files", kept.share, "--copy", "onsite")
    (kept.share / "tapes" / "data" / "a.txt").write_text("worn!")
    store.run("check-files", kept.share / "tapes", "--copy", "onsite", status=1)

    (infected,) = server.get("/event/failures.json?kind=vir").json()["failures"]
    resolution = {"type": "deletion", "date_time": "2025-04-01", "resolves": [infected["event"]]}
    headers = {"Authorization": f"Bearer {token}"}
    assert server.post("/APP/event/", json.dumps(resolution), headers=headers).status_code == 201

    store.run("notify", "--webhook", webhook.url)
    assert len(webhook.posts) == 1
    kept.proved, kept.proof = infected["event"], folder / "proof.json"
    kept.proof.write_text(store.run("prove", kept.proved).stdout)
    return kept
