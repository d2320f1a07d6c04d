"""Fixtures for all tests. tests/README.rst describes them."""

import contextlib
import functools
import gc
import os
import shutil

import pytest
from hypothesis import settings as hypothesis_settings

from tests.support.database_servers import BY_VENDOR, NotInstalledError
from tests.support.stores import CHECKOUT, Server, Store, vendor_of
from tests.upgrade import releases

pytest_plugins = ["tests.support.selection"]

DATABASE_URL = os.environ.get("DATABASE_URL", "")
SHARED = CHECKOUT.parent / "shared" / "data"

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_collection_finish():
    """Keep the garbage collector from walking every loaded module again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of public test files, which are other people's work and not in this repository."""
    if not SHARED.is_dir():
        pytest.skip(f"the public test files are not in {SHARED}")
    return SHARED


@pytest.fixture(scope="session")
def maybe_shared(request):
    """As ``shared``, or None, for a test that checks more with those files but needs none."""
    if SHARED.is_dir() or request.config.getoption("--fail-on-skip"):
        return request.getfixturevalue("shared")
    return None


def pytest_terminal_summary(terminalreporter):
    if not SHARED.is_dir():
        terminalreporter.write_line(
            f"The PREMIS schemas are not in {SHARED}, so no XML was validated against them."
        )


@pytest.fixture(scope="session")
def cases():
    """The folder of the project's own small inputs, each a fault that other tools have had."""
    return CHECKOUT / "tests" / "cases"


@pytest.fixture(scope="session")
def chromium_path():
    # The first is Chromium without its windows, which takes a third less time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        pytest.skip("Chromium is not on PATH")
    return found


@pytest.fixture(scope="session")
def migrated_store(tmp_path_factory):
    """Return the store that others are copied from: a copy is much quicker than a migration."""
    with contextlib.ExitStack() as stack:

        @functools.cache
        def migrated():
            store = Store(tmp_path_factory.mktemp("migrated"), DATABASE_URL)
            stack.callback(store.drop)
            store.run("migrate")
            return store

        yield migrated


def _store_factory(tmp_path_factory, migrated_store):
    with contextlib.ExitStack() as stack:

        def make(migrated=True, on=None):
            folder = tmp_path_factory.mktemp("store")
            if on:  # Its database ends with that server.
                store = Store(folder, on.url)
                if migrated:
                    store.run("migrate")
                return store
            store = Store(folder, DATABASE_URL, migrated_store() if migrated else None)
            stack.callback(store.drop)
            return store

        yield make


def _server_factory(tmp_path_factory, make_store):
    with contextlib.ExitStack() as stack:

        def start(store=None, env=None, arguments=()):
            log_path = tmp_path_factory.mktemp("server") / "log"
            server = Server(store or make_store(), log_path, env, arguments)
            stack.callback(server.kill)
            return server.start()

        yield start


@pytest.fixture
def make_store(tmp_path_factory, migrated_store):
    """Make an empty store on the database under test, or ``on=`` a ``database_server``."""
    yield from _store_factory(tmp_path_factory, migrated_store)


@pytest.fixture
def serve(tmp_path_factory, make_store):
    """Start a real server: ``serve(store=None, env=None, arguments=())``."""
    yield from _server_factory(tmp_path_factory, make_store)


@pytest.fixture(scope="module")
def module_make_store(tmp_path_factory, migrated_store):
    """As ``make_store``, for stores that a module's tests share."""
    yield from _store_factory(tmp_path_factory, migrated_store)


@pytest.fixture(scope="module")
def module_serve(tmp_path_factory, module_make_store):
    """As ``serve``, for servers that a module's tests share."""
    yield from _server_factory(tmp_path_factory, module_make_store)


@pytest.fixture
def database_server(request):
    """A private server of the kind under test, which the test may kill and restart."""
    durable = getattr(request, "param", True)  # An indirect False makes it quicker.
    with contextlib.ExitStack() as stack:
        try:
            server = stack.enter_context(BY_VENDOR[vendor_of(DATABASE_URL)](durable))
        except NotInstalledError as error:
            pytest.skip(str(error))
        yield server


@pytest.fixture(scope="session", params=releases.RELEASES)
def version(request):
    """A test that takes this, or ``release``, runs for each release."""
    return request.param


@pytest.fixture(scope="session")
def release(version, tmp_path_factory):
    """The folder that holds a release's package."""
    try:
        return releases.install(version, tmp_path_factory.mktemp("release"))
    except releases.NoHistoryError as error:
        pytest.skip(str(error))
