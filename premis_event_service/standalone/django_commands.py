"""The part of the ``premis-event-service`` command that needs Django."""

import contextlib
import difflib
import gc
import os
import sys
import textwrap

import django
from django.conf import ENVIRONMENT_VARIABLE, settings
from django.core import management
from django.core.exceptions import ImproperlyConfigured
from django.core.management import BaseCommand, CommandError
from django.db import Error as DatabaseError

from premis_event_service import __version__

PROGRAM = "premis-event-service"
PREFIX = "premis_"
HELP = """\
usage: {program} COMMAND [options]

Store, search and verify PREMIS preservation events.

commands:
{commands}

Django's own commands run too, such as createsuperuser, migrate and check.
'{program} COMMAND --help' gives a command's options; --version, the version.

environment:
  PREMIS_DATA_DIR       folder of the embedded store and the secret key
  DATABASE_URL          mysql://, postgres:// or sqlite:/// instead of that store
  PREMIS_ALLOWED_HOSTS  host names to answer to, with commas (default: loopback's)
  PREMIS_TIME_ZONE      zone in which times are shown (default: UTC)
The manual lists the rest."""

# These work on our commands too, but would crowd their help.
_DJANGO_OPTIONS = {
    "--version",
    "--settings",
    "--pythonpath",
    "--traceback",
    "--no-color",
    "--force-color",
    "--skip-checks",
}
_DJANGO_COMMANDS_ON_THE_STORE = {
    "changepassword",
    "clearsessions",
    "createsuperuser",
    "dumpdata",
    "loaddata",
    "runserver",
    "shell",
}


def main(name: str, arguments: list[str]) -> int:
    """Run one of our management commands or Django's, and return its exit status."""
    # For check-files, 1 means that a file is damaged. For notify, any trouble is 2.
    least_status = 2 if name in ("check-files", "check_files", "notify") else 0
    try:
        if name in ("help", "--help", "-h"):
            print(_help())
        elif name in ("version", "--version"):
            print(f"{PROGRAM} {__version__} (Django {django.get_version()})")
        else:
            _run(name, arguments)
    except (ImproperlyConfigured, CommandError) as error:
        print(error, file=sys.stderr)
        return max(getattr(error, "returncode", 1), least_status)
    except DatabaseError as error:
        if "--traceback" in arguments:
            raise
        print(f"Cannot use the database: {' '.join(str(error).split())}", file=sys.stderr)
        return max(1, least_status)
    return 0


def _run(name: str, arguments: list[str]) -> None:
    # Loading Django, and an import, make many small objects and hardly any garbage in cycles.
    gc.set_threshold(20_000)
    _set_up_django(arguments)
    from premis_event_service.standalone import migrating  # Its imports need the settings.

    full_name = _full_name(name)
    command = _load(full_name)
    ours = full_name.startswith(PREFIX)
    if ours:
        command.suppressed_base_arguments = _DJANGO_OPTIONS
    # A request for help, or a mistake, ends here, before any store is made.
    try:
        command.create_parser(PROGRAM, name).parse_args(arguments)
    except CommandError:
        command.run_from_argv([PROGRAM, name, *arguments])  # Prints the usage, and exits with 2.

    # With a host project's settings, migrating is that project's business.
    standalone = hasattr(settings, "PREMIS_DATA_DIR")
    needs_store = getattr(command, "needs_store", ours or name in _DJANGO_COMMANDS_ON_THE_STORE)
    if standalone and not getattr(command, "creates_store", True):
        migrating.require_store()
    if standalone:
        settings.SECRET_KEY = str(settings.SECRET_KEY)  # Read or make the key, and so its folder.
    if standalone and needs_store:
        migrating.prepare_store()
    gc.freeze()
    with migrating.lock() if standalone and name == "migrate" else contextlib.nullcontext():
        command.run_from_argv([PROGRAM, name, *arguments])


def _set_up_django(arguments: list[str]) -> None:
    parser = management.CommandParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--settings")
    parser.add_argument("--pythonpath")
    options, _ = parser.parse_known_args(arguments)
    if options.pythonpath:
        sys.path.insert(0, options.pythonpath)
    module = options.settings or os.environ.get(ENVIRONMENT_VARIABLE) or f"{__package__}.settings"
    os.environ[ENVIRONMENT_VARIABLE] = module
    try:
        django.setup()
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        raise CommandError(f"{ENVIRONMENT_VARIABLE} names {module}, which is not found.") from None


def _full_name(name: str) -> str:
    known = management.get_commands()
    for candidate in (PREFIX + name.replace("-", "_"), name):
        if candidate in known:
            return candidate
    names = ["log", *(_short_name(command) for command in known)]
    near = difflib.get_close_matches(name, names, n=1)
    advice = f"Did you mean {near[0]!r}?" if near else f"'{PROGRAM} --help' lists them."
    raise CommandError(f"There is no command {name!r}. {advice}", returncode=2)


def _short_name(full_name: str) -> str:
    ours = full_name.startswith(PREFIX)
    return full_name.removeprefix(PREFIX).replace("_", "-") if ours else full_name


def _load(full_name: str) -> BaseCommand:
    return management.load_command_class(management.get_commands()[full_name], full_name)


def _help() -> str:
    # Settings of its own, so that help works whatever is wrong with the environment.
    apps = ["django.contrib.auth", "django.contrib.contenttypes", "premis_event_service"]
    settings.configure(INSTALLED_APPS=[*apps, __package__])
    django.setup()
    summaries = {"log": "Send one event to a service, from a shell script."}
    for name in management.get_commands():
        if name.startswith(PREFIX):
            first_sentence = " ".join(_load(name).help.split()).partition(". ")[0]
            summaries[_short_name(name)] = first_sentence.removesuffix(".") + "."
    rows = (
        textwrap.fill(summary, 79, initial_indent=f"  {name:<11} ", subsequent_indent=" " * 14)
        for name, summary in sorted(summaries.items())
    )
    return HELP.format(program=PROGRAM, commands="\n".join(rows))
