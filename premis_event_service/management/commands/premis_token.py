from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError, CommandParser
from django.db import IntegrityError

from premis_event_service import settings
from premis_event_service.common import instants
from premis_event_service.models.tokens import LEVELS, Token

from ._base import LedgerCommand


class Command(LedgerCommand):
    help = "Create, list and revoke the tokens that scripts send."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
        create = actions.add_parser("create", help="make a token, and print its secret once")
        create.add_argument("name", metavar="NAME", help="the ledger credits its writes to this")
        create.add_argument(
            "--can",
            choices=LEVELS,
            default="add",
            help="read: GET; add (the default): also POST; change: also PUT and DELETE",
        )
        listing = actions.add_parser("list", help="show each token and its last use")
        revoke = actions.add_parser("revoke", help="stop a token from working, at once")
        revoke.add_argument("name", metavar="NAME")
        for action in (create, listing, revoke):
            # Django 4.2 would otherwise end a mistake in a traceback, not in the usage.
            action.called_from_command_line = parser.called_from_command_line

    def handle(self, *, action: str, **options: Any) -> None:
        if action == "create":
            self._create(_typed(options["name"]), options["can"])
        elif action == "revoke":
            self._revoke(_typed(options["name"]))
        else:
            self._list()

    def _create(self, name: str, can: str) -> None:
        token = Token(name=name, can=can)
        secret = token.new_secret()
        try:
            token.clean_fields(exclude=["last_used"])
            token.save()
        except ValidationError as error:
            raise CommandError(f"That cannot be a name: {' '.join(error.messages)}") from None
        except IntegrityError:
            raise CommandError(f"A token named {name!r} exists. Revoke it first.") from None
        self.stdout.write(secret)
        if self.verbosity:
            self.stderr.write(f"{name!r} can {can}. Its secret is not shown again.", str)

    def _revoke(self, name: str) -> None:
        if not Token.objects.filter(name=name).delete()[0]:
            raise CommandError(f"There is no token named {name!r}. `token list` shows them.")
        self.say(f"Revoked {name!r}.")

    def _list(self) -> None:
        rows = [(t.name, t.can, _time(t.created), _time(t.last_used)) for t in Token.objects.all()]
        if not rows:
            self.say("There are no tokens.")
            return
        rows.insert(0, ("NAME", "CAN", "CREATED", "LAST USED"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            self.stdout.write("  ".join(map(str.ljust, row, widths)).rstrip())


def _typed(name: str) -> str:
    """Return an argument as valid text. One that was not UTF-8 would fail in the database."""
    return name.strip().encode("utf-8", "replace").decode()


def _time(instant: int | None) -> str:
    if instant is None:
        return "never"
    return f"{instants.to_datetime(instant, settings.site_zone()):%Y-%m-%d %H:%M %Z}"
