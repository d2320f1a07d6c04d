"""Which tests a run takes, and whether it may skip any."""

import os

import pytest

from tests.support.stores import vendor_of

VENDOR = vendor_of(os.environ.get("DATABASE_URL"))
DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "live_server", "migrated_store"}
#: Tests of pages, the admin, readers and commands. Others run their queries on each database.
ON_SQLITE_ALONE = (
    "tests/access/test_adding_pages.py",
    "tests/access/test_every_route.py",
    "tests/admin/test_editing.py",
    "tests/admin/test_ledger_and_tokens.py",
    "tests/checking/test_a_year.py",
    "tests/checking/test_loss.py",
    "tests/checking/test_moves.py",
    "tests/importing/test_harvest.py",
    "tests/importing/test_other_peoples_premis.py",
    "tests/importing/test_references.py",
    "tests/importing/test_released_uuids.py",
    "tests/pages/test_details.py",
    "tests/pages/test_event_lists.py",
    "tests/pages/test_filters.py",
    "tests/pages/test_paging.py",
    "tests/pages/test_recording.py",
    "tests/pages/test_what_is_shown.py",
    "tests/sources/",
    "tests/test_demo.py",
    "tests/test_memory.py",
    "tests/views/test_behind_servers.py",
    "tests/views/test_json_events.py",
    "tests/views/test_public_files.py",
)


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="count a skip as a failure")


def applies(item):
    """A run on a database server leaves out what the run on SQLite has already shown."""
    releases = item.get_closest_marker("releases")
    if releases and item.callspec.params["version"] not in releases.args:
        return False
    if only_on := item.get_closest_marker("only_on"):
        return VENDOR in only_on.args
    if VENDOR == "sqlite":
        return True
    if item.get_closest_marker("browser") or item.nodeid.startswith(ON_SQLITE_ALONE):
        return False
    return bool(
        item.get_closest_marker("django_db")
        or DATABASE_FIXTURES.intersection(item.fixturenames)
        or getattr(item.cls, "databases", None)
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    browser_tests = config.rootpath / "tests" / "browser"
    for item in items:
        if item.path.is_relative_to(browser_tests):
            item.add_marker("browser")
    config.hook.pytest_deselected(items=[item for item in items if not applies(item)])
    items[:] = filter(applies, items)


def _fail_if_skipped(report, config):
    if report.skipped and config.getoption("--fail-on-skip") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"This run allows no skip. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _fail_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _fail_if_skipped((yield), collector.config)
