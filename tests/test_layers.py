"""Imports point one way, as docs/source/architecture.rst draws them."""

import ast
import subprocess
import sys

from tests.support.stores import CHECKOUT, clean_environment

PACKAGE = CHECKOUT / "premis_event_service"

WITHOUT_DJANGO = (
    "__init__ __version__ errors records identifiers instants progress dates vocabulary spellings "
    "xmlinput premis atom documents client"
)
STORAGE = (
    "settings agent_pages sqlite_lock models sql ordinals ledger migrations store takeover audit"
)
QUERIES = "search fixity pagination widgets forms presentation importing exporting demo pages"
WEB = "auth checks templatetags views urls admin apps management standalone __main__"
ORDER = f"{WITHOUT_DJANGO} {STORAGE} {QUERIES} {WEB}".split()


def imported_by(path):
    """The parts of the package that a module imports when it is loaded."""
    package = path.relative_to(CHECKOUT).parts[:-1]
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            names = [(*base, *(node.module or "").split("."), alias.name) for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        else:
            continue
        for name in names:
            first, *rest = filter(None, name)
            if first == PACKAGE.name and rest:
                yield rest[0]


def test_a_module_imports_only_from_the_layers_below_it():
    wrong = set()
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        wrong |= {(part, n) for n in imported_by(path) if ORDER.index(n) > ORDER.index(part)}
    assert wrong == set()


def test_scripts_can_import_the_lowest_layer_without_django():
    modules = [f"{PACKAGE.name}.{name}" for name in WITHOUT_DJANGO.split() if "__" not in name]
    program = f"import sys, {', '.join(modules)}; sys.exit('django' in sys.modules)"
    subprocess.run(
        [sys.executable, "-c", program], env=clean_environment(), cwd=CHECKOUT, check=True
    )
