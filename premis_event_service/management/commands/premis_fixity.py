import json
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from premis_event_service import checks, settings
from premis_event_service.common import instants
from premis_event_service.common.progress import counted
from premis_event_service.errors import Invalid, quoted
from premis_event_service.forms.lists import ListForm
from premis_event_service.models import SiteDetails
from premis_event_service.presentation.wording import status_label
from premis_event_service.reports import fixity, object_search
from premis_event_service.reports.fixity import attention
from premis_event_service.reports.notifying import destinations, mail

from ._filters import add_filter_arguments, given

#: Exit status 1 means that objects need attention, so a report that could not be made has another.
_TROUBLE = 2
_ROWS = 200


class Command(BaseCommand):
    help = "Print the fixity report. Exits with 1 if any object needs attention."
    requires_system_checks = [checks.TAG]
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        add_filter_arguments(parser, fixity.FixityReport.filters)
        parser.add_argument(
            "--count", type=int, metavar="N", help=f"list N objects (default: {_ROWS}; JSON: all)"
        )
        parser.add_argument(
            "--fail-on",
            metavar="STATUS,...",
            help="the statuses that need attention "
            "(default: failed, overdue, and unclear with no recent pass or out of reach)",
        )
        parser.add_argument("--json", action="store_true", help="print JSON")
        parser.add_argument(
            "--email",
            nargs="*",
            action="extend",
            metavar="ADDRESS",
            help="mail the report if any object needs attention "
            "(default: to ADMINS, or else to the site's contact)",
        )

    def handle(self, *, count: int | None, email: list[str] | str | None, **options: Any) -> None:
        try:
            values = given(options, fixity.FixityReport.filters)
            report = ListForm(fixity.FixityReport, values).listing()
            if (within := report.values.get("within")) and not object_search.find(within):
                raise Invalid(f"within: No object has the identifier {quoted(within)}.")
            if report.copy is not None:
                _require_copy(report)
            needing = _needing_attention(report, options["fail_on"])
        except Invalid as refusal:
            raise CommandError(refusal.reason, returncode=_TROUBLE) from None
        if count is not None and not 0 <= count < 2**31:
            raise CommandError("--count must be a number of rows.", returncode=_TROUBLE)
        # A missing address must come to light on a good day, not on the day of a failure.
        recipients = [] if email is None else _recipients(email)
        text = _as_text(report, _ROWS if count is None else count)
        if options["json"]:
            rows = report.walk() if count is None else report.read(report.find(count))
            self.stdout.write(json.dumps(report.as_json(rows)))
        elif options["verbosity"]:
            self.stdout.write(text)
        if any(needing.values()):
            summary = ", ".join(f"{total:,} {name}" for name, total in needing.items())
            if recipients:
                _send(summary, text, recipients)
            raise CommandError(f"Objects need attention: {summary}.")


def _require_copy(report: fixity.FixityReport) -> None:
    """Refuse a copy that nothing has: a slip in its name must not look like a good day."""
    wanted, names = report.copy or fixity.UNNAMED, report.copy_names()
    if wanted.casefold() not in map(str.casefold, names):
        kept = f" The copies are {', '.join(map(quoted, names))}." if names else ""
        raise Invalid(f"copy: No object has the copy {quoted(wanted)}.{kept}")


def _needing_attention(report: fixity.FixityReport, fail_on: str | None) -> dict[str, int]:
    """Return how many objects have each of the statuses that make the exit status 1."""
    if fail_on is None:
        return attention.by_default(report)
    statuses = [part.strip().lower() for part in fail_on.split(",")]
    for status in statuses:
        if status not in fixity.STATUSES:
            raise Invalid(
                f"--fail-on: {quoted(status)} is not one of {', '.join(fixity.STATUSES)}."
            )
    return attention.with_statuses(report, statuses)


def _as_text(report: fixity.FixityReport, limit: int) -> str:
    by_copy = "" if report.copy is None else f", by the copy {quoted(report.values['copy'])}"
    lines = [
        f"Fixity of {counted(sum(report.counts.values()), 'object')}{by_copy}. "
        f"A check is overdue after {counted(report.max_age_days, 'day')}.",
        "",
        *(f"{name:<8} {total:>9,}" for name, total in report.counts.items()),
    ]
    rows, zone = report.read(report.find(limit)), settings.site_zone()
    if rows:
        lines += ["", f"{'STATUS':<8} {'LATEST CHECK':<22} OBJECT"]
    for row in rows:
        when = "-"
        if row.last_check is not None:
            when = f"{instants.to_datetime(row.last_check, zone):%Y-%m-%d %H:%M %Z}"
        what = f"{row.name} ({row.object})" if row.name else row.object
        if copies := [it.name for it in row.copies if it.name and it.status == row.status]:
            what += f" [{', '.join(copies)}]"
        if row.status == "covered":
            what += f": {status_label(row.status, *row.worst).label}"
        # No text must be able to start a line of its own, or steer a terminal.
        lines.append(f"{row.status:<8} {when:<22} {what if what.isprintable() else repr(what)}")
    if rows and (more := report.total - len(rows)) > 0:
        lines.append(f"and {more:,} more")
    return "\n".join(lines)


def _recipients(given: list[str] | str) -> list[str]:
    try:
        return mail.recipients(given)
    except Invalid as refusal:
        raise CommandError(refusal.reason, returncode=_TROUBLE) from None


def _send(summary: str, text: str, recipients: list[str]) -> None:
    letter = mail.compose(SiteDetails.load().title, f"fixity report, {summary}", text, recipients)
    try:
        destinations.send_with_timeout(lambda: destinations.send_mail(letter))
    except destinations.NotSent as error:
        reason = f"Objects need attention ({summary}), but the mail was not sent: {error}."
        raise CommandError(reason, returncode=_TROUBLE) from None
