"""Which tests a run takes, and whether it may skip any."""

import os

import pytest

from tests.support.stores import vendor_of

VENDOR = vendor_of(os.environ.get("DATABASE_URL"))
DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "live_server", "migrated_store"}
#: How the names begin of tests whose queries other tests run on each database.
ON_SQLITE_ALONE = (
    "tests/access/test_adding_pages.py",
    "tests/access/test_every_route.py",
    "tests/admin/test_editing.py",
    "tests/admin/test_ledger_and_tokens.py",
    "tests/audit/test_auditors_files.py",
    "tests/checking/test_a_year.py",
    "tests/checking/test_loss.py",
    "tests/checking/test_moves.py",
    "tests/checking/test_nightly.py",
    "tests/checking/test_options.py",
    "tests/checking/test_packages.py",
    "tests/checking/test_ways_out.py",
    "tests/client/",
    "tests/importing/test_harvest.py",
    "tests/importing/test_other_peoples_premis.py",
    "tests/importing/test_references.py",
    "tests/importing/test_released_uuids.py",
    "tests/importing/test_summaries.py",
    "tests/importing/test_undoing.py::test_a_killed_import_",
    "tests/importing/test_undoing.py::test_overlapping_imports_",
    "tests/notifying/test_processes.py::test_only_what_a_killed_run_",
    "tests/objects/test_keeping.py::test_harvest_",
    "tests/pages/test_details.py",
    "tests/pages/test_drafts.py",
    "tests/pages/test_event_lists.py",
    "tests/pages/test_filters.py",
    "tests/pages/test_paging.py",
    "tests/pages/test_recording.py",
    "tests/pages/test_uploading.py",
    "tests/pages/test_what_is_shown.py",
    "tests/sources/",
    "tests/takeover/test_legacy.py::test_a_host_with_4_0s_settings_",
    "tests/test_demo.py",
    "tests/test_memory.py",
    "tests/upgrade/test_stores.py::test_importing_the_same_files_again_",
    "tests/upgrade/test_stores.py::test_the_released_",
    "tests/upgrade/test_stores.py::test_the_releases_dumpdata_carries_the_ledger[5.0.0]",
    "tests/views/test_behind_servers.py",
    "tests/views/test_json_events.py",
    "tests/views/test_public_files.py",
)


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="count a skip as a failure")
    parser.addoption(
        "--thorough", action="store_true", help="on a database server, run ON_SQLITE_ALONE too"
    )


def applies(item):
    """A run on a database server leaves out what the run on SQLite has already shown."""
    releases = item.get_closest_marker("releases")
    if releases and item.callspec.params["version"] not in releases.args:
        return False
    if only_on := item.get_closest_marker("only_on"):
        return VENDOR in only_on.args
    if VENDOR == "sqlite":
        return True
    if item.get_closest_marker("browser"):
        return False
    if item.nodeid.startswith(ON_SQLITE_ALONE) and not item.config.getoption("--thorough"):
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
