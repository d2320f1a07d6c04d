"""Documents with many events, and ways to import and export them."""

import io
import json

from django.core.management import CommandError, call_command

from premis_event_service.search import Search
from tests.support.documents import NS, event_xml, link


def text(xml):
    return xml.decode() if isinstance(xml, bytes) else xml


def event(identifier, **facts):
    return event_xml(identifier, **facts).decode()


def premis_object(*identifiers, events=(), event_type="UUID"):
    content = "".join(link("objectIdentifier", value) for value in identifiers)
    content += "".join(link("linkingEventIdentifier", value, type=event_type) for value in events)
    return f'<object xmlns="{NS["p2"]}">{content}</object>'


def premis_root(*children):
    """Each child on a line of its own, from line 2."""
    return "\n".join([f'<premis xmlns="{NS["p2"]}">', *map(text, children), "</premis>"])


def section(name, *children, tag="digiprovMD"):
    content = "".join(map(text, children))
    return f'<{tag} ID="{name}"><mdWrap><xmlData>{content}</xmlData></mdWrap></{tag}>'


def amd(name, *sections):
    return f'<amdSec ID="{name}">{"".join(sections)}</amdSec>'


def mets(*children, objid="", namespace="http://www.loc.gov/METS/"):
    return f'<mets xmlns="{namespace}" OBJID="{objid}">{"".join(children)}</mets>'


def post_batch(client, document, query="", status=200, **extra):
    response = client.post(f"/APP/batch/{query}", document, "application/xml", **extra)
    assert response.status_code == status, response.content
    return response.json() if status in (200, 422) else response.content.decode()


def run_json(command, *arguments, fails=False):
    """What ``import`` or ``harvest`` prints with ``--json``."""
    out, failed = io.StringIO(), False
    try:
        call_command(f"premis_{command}", *map(str, arguments), "--json", stdout=out, verbosity=0)
    except CommandError:
        failed = True
    assert failed == fails, out.getvalue()
    return json.loads(out.getvalue())


def counts(result):
    return result["created"], result["existing"]


def exported(*arguments):
    out = io.TextIOWrapper(io.BytesIO())
    call_command("premis_export", *map(str, arguments), stdout=out)
    return out.buffer.getvalue()


def records(**filters):
    return [stored.record for stored in Search(**filters).walk()]


def objects_of(record):
    return [link.value for link in record.objects]
