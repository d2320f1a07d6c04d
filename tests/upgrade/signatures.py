"""Describe the public Python names of whichever copy of the package Python imports.

As a script, it prints JSON. Given a list of names on standard input, it describes those that
exist; given nothing, all that ``PUBLIC`` makes public. A name is ``module:name.member``.
"""

import ast
import inspect
import json
import sys
from functools import reduce
from importlib import import_module

PACKAGE = "premis_event_service"
ALL = None
#: Each public module, and its public names if they are not all that it exports.
PUBLIC = {
    **dict.fromkeys(["atom", "client", "dates", "documents", "errors", "premis", "records"], ALL),
    **dict.fromkeys(["vocabulary", "xmlinput", "store", "importing", "exporting", "views"], ALL),
    "search": ["Search"],
    "ledger": [
        *("find_event", "find_agent", "find_agents", "history", "latest_entries", "head"),
        *("StoredEvent", "StoredAgent", "Damaged"),
    ],
    "models": ["Event", "Agent", "LinkObject"],
    "urls": ["urlpatterns"],
    "standalone.wsgi": ["application"],
}
#: The public members of the classes of which not every member is public. Models add their fields.
MEMBERS = {
    "Event": ["is_good", "link_objects_string", "objects.search", "linking_objects"],
    "Agent": ["objects"],
    "LinkObject": ["objects"],
}
_BY_KEYWORD = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def public_names():
    """Yield the name of each public function, class, member of a class, constant and setting."""
    for module_name, chosen in PUBLIC.items():
        module = import_module(f"{PACKAGE}.{module_name}")
        for name in chosen or getattr(module, "__all__", None) or _defined_in(module):
            yield f"{module_name}:{name}"
            if inspect.isclass(value := getattr(module, name)):
                yield from (f"{module_name}:{name}.{member}" for member in _members(value))
    yield from (f"settings:{name}" for name in import_module(f"{PACKAGE}.settings").DEFAULTS)


def _defined_in(module):
    """Return a module's own public names, without those that it imports."""
    tree = ast.parse(inspect.getsource(module))
    imports = (node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom))
    imported = {(alias.asname or alias.name).split(".")[0] for it in imports for alias in it.names}
    return [name for name in vars(module) if name[0] != "_" and name not in imported]


def _members(cls):
    if cls.__name__ in MEMBERS:
        fields = [field.name for field in cls._meta.fields] if hasattr(cls, "_meta") else []
        return [*MEMBERS[cls.__name__], *fields]
    own = [base for base in cls.__mro__ if base.__module__.startswith(PACKAGE)]
    protocols = ("__enter__", "__exit__", "__iter__")
    return {name for base in own for name in vars(base) if name[0] != "_" or name in protocols}


def describe(name):
    """Return a name's parameters, each as its name, kind and whether it has a default.

    Return "value" for a name that is not called, and None for one that is missing.
    """
    module, _, path = name.partition(":")
    try:
        value = import_module(f"{PACKAGE}.{module}".rstrip("."))
        value = reduce(getattr, filter(None, path.split(".")), value)
    except (ImportError, AttributeError):
        return None
    try:
        return parameters(value)
    except (TypeError, ValueError):
        return "value"


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [(it.name, it.kind.name, it.default is not it.empty) for it in found]


def takes_every_call(old, new):
    """Say whether the parameters ``new`` take every call that ``old`` took, in the same sense."""
    kinds = {kind for _, kind, _ in new}
    old_positional, new_positional = (
        [name for name, kind, _ in found if kind.startswith("POSITIONAL")] for found in (old, new)
    )
    by_keyword = {name for name, kind, _ in new if kind in _BY_KEYWORD}
    required = {name for name, kind, default in old if not default}
    return (
        new_positional[: len(old_positional)] == old_positional
        and all(kind in kinds for _, kind, _ in old if kind.startswith("VAR_"))
        and all(name in by_keyword for name, kind, _ in old if kind in _BY_KEYWORD)
        and all(default or name in required or "VAR_" in kind for name, kind, default in new)
    )


if __name__ == "__main__":
    import_module(f"{PACKAGE}.standalone.wsgi")  # This sets Django up.
    names = json.loads(sys.stdin.read() or "null") or public_names()
    json.dump({name: describe(name) for name in names}, sys.stdout)
