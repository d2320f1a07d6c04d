from typing import Any

from django.core.management import CommandError, CommandParser

from premis_event_service.common.progress import counted
from premis_event_service.errors import quoted
from premis_event_service.records import NOT_IN_XML
from premis_event_service.reports import retiring_copies
from premis_event_service.reports.fixity import UNNAMED, FixityReport
from premis_event_service.reports.retiring_copies import Retirement

from ._base import LedgerCommand, add_no_input_argument, confirm

_MOST_LISTED = 10


class Command(LedgerCommand):
    help = "Log that a copy is no longer kept, for each object that has it. No file is touched."
    creates_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME", help='the copy, or "" for the unnamed one')
        parser.add_argument("--within", default="", metavar="ID", help="only in this package")
        parser.add_argument(
            "--object",
            action="append",
            default=[],
            metavar="ID",
            help="only for this object; may be repeated",
        )
        parser.add_argument(
            "--place", default="", metavar="PATH", help="only what was last seen at or under this"
        )
        parser.add_argument("--reason", default="", help="why, to be noted in each event")
        parser.add_argument("--dry-run", action="store_true", help="list them all, and log nothing")
        add_no_input_argument(parser, help="do not ask first")

    def handle(self, *, name: str, within: str, place: str, reason: str, **options: Any) -> None:
        objects = [options["object"]] if isinstance(options["object"], str) else options["object"]
        if any(map(NOT_IN_XML.search, (name, within, *objects))):
            raise CommandError("A name has a control character, or bytes that are not valid text.")
        copy = "" if name == UNNAMED else " ".join(name.split())
        which = f"the copy {quoted(copy)}" if copy else "the unnamed copy"
        found = retiring_copies.plan(copy, within, objects, place)
        if not found:
            raise CommandError(_nothing_found(which, is_filtered=bool(within or objects or place)))
        must_ask = options["interactive"] and not options["dry_run"]
        if self.verbosity or must_ask or options["dry_run"]:
            self._describe(found, which, len(found) if options["dry_run"] else _MOST_LISTED)
        if options["dry_run"]:
            return
        if must_ask:
            confirm("Nothing was logged.")
        by = self.author("retire-copy")
        retiring_copies.log(found, copy, agent=by, reason=reason, by=by)
        self.say(f"Logged {counted(len(found), 'event')}.")

    def _describe(self, found: list[Retirement], which: str, most: int) -> None:
        lines = [f"This retires {which} of {counted(len(found), 'object')}:"]
        for it in sorted(found, key=lambda it: not it.is_last_copy)[:most]:
            remark = " (its last copy)" if it.is_last_copy else ""
            remark = " (only at that place: the copy has another)" if it.places else remark
            lines.append(f"  {it.object if it.object.isprintable() else repr(it.object)}{remark}")
        if len(found) > most:
            lines.append(f"  and {len(found) - most:,} more, which --dry-run lists")
        if last := sum(it.is_last_copy for it in found):
            lines.append(f"{counted(last, 'object')} will have no copy left, and be retired.")
        self.stdout.write("\n".join(lines))


def _nothing_found(which: str, is_filtered: bool) -> str:
    names = FixityReport().copy_names()
    kept = f" The copies are {', '.join(map(quoted, names))}." if names else ""
    return f"No {'such ' * is_filtered}object has {which}, so nothing was logged.{kept}"
