import os
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import Error as DatabaseError

from premis_event_service import checks
from premis_event_service.common.progress import counted
from premis_event_service.errors import Invalid, PremisError
from premis_event_service.reports import failures, notifying
from premis_event_service.reports.notifying import Destination, links, mail
from premis_event_service.reports.notifying.webhooks import without_urls

_TROUBLE = 2
#: For each flag: its class, what messages call it, its environment variable, and whom it suits.
_WEBHOOKS = {
    "webhook": (
        notifying.Webhook,
        "webhook",
        "PREMIS_WEBHOOK_URL",
        "Slack, Mattermost or a script",
    ),
    "teams": (notifying.TeamsWebhook, "Teams webhook", "PREMIS_TEAMS_URL", "Microsoft Teams"),
}


class Command(BaseCommand):
    help = (
        "Send new failures by mail or to a webhook. Each open failure goes once to each "
        "destination. Exits with 2 if something could not be sent, which then goes next time."
    )
    requires_system_checks = [checks.TAG]
    creates_store = False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        refuse = parser.error

        def refuse_without_urls(message: str) -> None:
            refuse(without_urls(message))

        parser.error = refuse_without_urls  # type: ignore[method-assign]
        return parser

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--email",
            nargs="*",
            action="extend",
            metavar="ADDRESS",
            help="mail these addresses (default: ADMINS, or else the site's contact)",
        )
        for flag, (_, _, variable, service) in _WEBHOOKS.items():
            parser.add_argument(
                f"--{flag}",
                nargs="*",
                action="extend",
                metavar="URL",
                help=f"post to these URLs of {service} (default: those in {variable})",
            )
        parser.add_argument(
            "--dry-run", action="store_true", help="print the messages, and send nothing"
        )

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except CommandError as error:
            error.returncode = _TROUBLE  # A failed system check has 1.
            raise
        except PremisError as refusal:
            raise CommandError(without_urls(str(refusal)), returncode=_TROUBLE) from None
        except DatabaseError as error:
            reason = f"Cannot use the database: {' '.join(str(error).split())}"
            raise CommandError(reason, returncode=_TROUBLE) from None

    def handle(self, *, dry_run: bool, verbosity: int, **options: Any) -> None:
        # A mistake must come to light on a quiet day, not on the day of a failure.
        destinations = _destinations(options)
        links.to_failures()
        if failures.is_out_of_date():
            self.stderr.write(
                "The site's spellings have changed, so failures may be missed. Run reindex."
            )
        troubles = []
        for destination in destinations:
            try:
                if dry_run:
                    self._show(destination)
                else:
                    self._send(destination, verbosity)
            except notifying.NotSent as error:
                troubles.append(f"Not sent to {destination.name}: {error}.")
        if troubles:
            raise CommandError("\n".join([*troubles, "The next run tries again."]))

    def _send(self, destination: Destination, verbosity: int) -> None:
        def on_wait() -> None:
            if verbosity > 1:
                self.stderr.write(f"Waiting for another run that sends to {destination.name}.")

        if (total := notifying.send_new_failures(destination, on_wait)) and verbosity:
            self.stdout.write(f"Sent {counted(total, 'new failure')} to {destination.name}.")

    def _show(self, destination: Destination) -> None:
        if text := notifying.preview(destination):
            self.stdout.write(f"Would send to {destination.name}:\n\n{text}\n")


def _destinations(options: dict[str, Any]) -> list[Destination]:
    """Return each destination once, however often it is given."""
    if all(options[name] is None for name in ("email", *_WEBHOOKS)):
        raise Invalid("There is nobody to tell. Give --email, --webhook or --teams.")
    found: list[Destination] = []
    if options["email"] is not None:
        found += map(notifying.Mailbox, mail.recipients(options["email"]))
    for flag, (kind, label, variable, _) in _WEBHOOKS.items():
        if (given := options[flag]) is None:
            continue
        urls = ([given] if isinstance(given, str) else given) or os.environ.get(
            variable, ""
        ).split()
        if not urls:
            raise Invalid(f"--{flag} has no URL. Give one, or set {variable}.")
        for number, url in enumerate(urls, 1):
            found.append(kind(url, f"{label} {number}" if len(urls) > 1 else f"the {label}"))
    return list({destination.key: destination for destination in found}.values())
