"""The ``premis-event-service`` command. It loads Django only for a command that needs it."""

import os
import sys
from importlib import import_module


def main(argv: list[str] | None = None) -> int:
    """Run a command and return its exit status."""
    name, *arguments = (sys.argv[1:] if argv is None else argv) or ["--help"]
    if name == "help" and arguments and not arguments[0].startswith("-"):
        name, arguments = arguments[0], ["--help"]
    try:
        status = _run(name, arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # As after "| head". Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return status


def _run(name: str, arguments: list[str]) -> int:
    # A client of another service needs no store and no settings.
    if name == "log":
        return import_module("premis_event_service.client.command").main(arguments)
    if name in ("check-proof", "check_proof"):  # Nor does an outsider who was given a proof.
        return import_module("premis_event_service.proofs.command").main(arguments)
    if name == "check-files":
        check_files = import_module("premis_event_service.checking.command")
        if check_files.names_a_service(arguments):
            return check_files.main(arguments)
    return import_module("premis_event_service.standalone.django_commands").main(name, arguments)
