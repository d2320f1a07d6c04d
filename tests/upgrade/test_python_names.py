"""The names in docs/source/python.rst exist, and so does every public name of a release."""

import json
import re

import pytest
from packaging.version import Version

from premis_event_service import __version__
from tests.support.stores import CHECKOUT
from tests.upgrade import signatures
from tests.upgrade.releases import RELEASES, python

#: Names in public modules that no release's manual listed. They are kept all the same.
NEVER_IN_THE_MANUAL = {
    "atom:feed_chunks",
    "dates:length_of",
    "errors:cut",
    "records:MAX_NAME_LENGTH",
    "records:NOT_IN_XML",
    "vocabulary:bare",
}


def names_in_the_manual():
    """Return each module of the page's tables, and each name beside it, as ``module:name``."""
    page = (CHECKOUT / "docs" / "source" / "python.rst").read_text("utf-8")
    rows = re.findall(r"^   \* - ``([\w.]+)``\n     - (.*(?:\n {7}.*)*)", page, re.M)
    return [
        f"{module}:{name}"
        for module, cell in rows
        for name in ["", *re.findall(r"``(\w+)``", cell)]
    ]


@pytest.fixture(scope="module")
def describe(tmp_path_factory):
    def describe(code, names=None):
        env = {"PREMIS_DATA_DIR": str(tmp_path_factory.mktemp("data"))}
        return json.loads(python(code, signatures.__file__, env=env, input=json.dumps(names)))

    return describe


@pytest.fixture(scope="module")
def released(release, describe):
    found = describe(release)
    assert found["client:Client.search"] and None not in found.values()
    return found


def test_the_version_is_past_every_release_and_heads_the_changelog():
    assert Version(__version__) > max(map(Version, RELEASES))
    changelog = (CHECKOUT / "CHANGELOG.rst").read_text("utf-8")
    assert re.findall(r"^(.+)\n-+$", changelog, re.M) == [__version__, *reversed(RELEASES)]


def test_every_name_in_the_manual_imports(describe):
    found = describe(CHECKOUT, names_in_the_manual())
    assert "client:Client" in found
    assert [name for name, description in found.items() if description is None] == []


def test_the_manual_lists_every_public_name_of_a_release(released):
    # Members come with their class, and the settings have a page of their own.
    names = {name for name in released if not re.search(r"^settings:|:.*\.", name)}
    assert names - set(names_in_the_manual()) - NEVER_IN_THE_MANUAL == set()


def test_every_public_name_of_a_release_is_there_and_takes_the_same_calls(released, describe):
    today = describe(CHECKOUT, list(released))
    assert [name for name in released if today[name] is None] == []
    changed = {
        name: (old, today[name])
        for name, old in released.items()
        if old != "value"
        and (today[name] == "value" or not signatures.takes_every_call(old, today[name]))
    }
    assert changed == {}


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a=0, b=1, c=2, d=3, *, e=4, **more: None, True),
        (lambda x, b=1, *, c=2: None, False),
        (lambda a, d=0, b=1, *, c=2: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, /, b=1, *, c=2: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
    ],
)
def test_a_changed_signature_is_told_from_an_extended_one(new, compatible):
    old = signatures.parameters(lambda a, b=1, *, c=2: None)
    assert signatures.takes_every_call(old, signatures.parameters(new)) is compatible
