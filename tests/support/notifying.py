"""Failures to be told of, and ``notify`` in this process."""

import io
from xml.sax.saxutils import escape

from django.core.management import CommandError, call_command

from tests.support.documents import event_xml, post, uuid_of


def noting(note):
    """The ``more`` of an event that has this note."""
    detail = f"<eventOutcomeDetailNote>{escape(note)}</eventOutcomeDetailNote>"
    detail = f"<eventOutcomeDetail>{detail}</eventOutcomeDetail>"
    return f"<eventOutcomeInformation>{detail}</eventOutcomeInformation>"


def failure_xml(identifier, note="", more="", **facts):
    """A failed event. ``identifier`` is a text, or a number for ``uuid_of``."""
    more += note and noting(note)
    identifier = uuid_of(identifier) if isinstance(identifier, int) else identifier
    return event_xml(identifier, outcomes=["failure"], more=more, **facts)


def fail(client, identifier, **facts):
    post(client, failure_xml(identifier, **facts))


def notify(*arguments):
    """The command's exit status, and all that it printed."""
    out = io.StringIO()
    try:
        call_command("premis_notify", *arguments, stdout=out, stderr=out)
    except CommandError as error:
        return error.returncode, f"{out.getvalue()}{error}"
    return 0, out.getvalue()
