"""Importing a text, taking an import back, and all that a reader can see of a store."""

import json

from premis_event_service.audit.verifying import verify
from premis_event_service.models import Agent, EventObjectLink, LinkObject
from tests.support.bulk import exported, run_json
from tests.support.ledgers import run

HEADER = "Date,Action,Item,Result\n"
_LISTS = ("object/search.csv", "event/fixity.csv", "event/failures.csv?state=all")


def sheet(*rows):
    """A table with a row for each item, or for each whole row that has a comma."""
    return HEADER + "".join(
        f"{it}\n" if "," in it else f"2025-04-03,Virus scan,{it},OK\n" for it in rows
    )


class Files:
    """Writes texts to a folder, and imports them."""

    def __init__(self, folder):
        self.folder = folder

    def path(self, content, name="log.csv"):
        (self.folder / name).write_text(content)
        return str(self.folder / name)

    def imported(self, content, *options, name="log.csv", fails=False):
        return run_json("import", self.path(content, name), *options, fails=fails)

    def summary(self, content, *options):
        printed = run("import", self.path(content), *options).replace(f"{self.folder}/", "")
        return [" ".join(line.split()) for line in printed.splitlines()]


def undo(number, *options):
    printed = run("imports", "undo", str(number), *options)
    assert verify().problems == []
    return printed


def listed():
    return {row["number"]: row for row in json.loads(run("imports", "list", "--json"))["imports"]}


def everything(client):
    """Every list and count, apart from the ledger and the imports themselves."""
    metrics = client.get("/APP/metrics/").content.decode().splitlines()
    return {
        **{path: client.get(f"/{path}").getvalue().splitlines() for path in _LISTS},
        "events": exported("--format", "jsonl").splitlines(),
        "export": sorted(exported().split(b"\n<")),
        "fixity": client.get("/event/fixity.json").json()["counts"],
        "metrics": [line for line in metrics if "last_arrival" not in line],
        "agents": sorted(Agent.objects.values_list("agent_identifier", "agent_name")),
        "objects": sorted(LinkObject.objects.values_list("object_identifier", "object_type")),
        "links": sorted(EventObjectLink.objects.values_list("event_id", "linkobject_id")),
    }
