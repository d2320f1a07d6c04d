import pytest
from django.core import checks
from django.db import connection


def ids():
    found = [str(message.id) for message in checks.run_checks()]
    return sorted(name.partition(".")[2] for name in found if name.startswith("premis_"))


def test_a_host_is_warned_while_its_writes_are_open(settings):
    settings.PREMIS_WRITE_ACCESS = "open"
    assert ids() == ["W001"]
    settings.PREMIS_WRITE_ACCESS = "token"
    assert ids() == []


@pytest.mark.parametrize(
    ("name", "value", "check"),
    [
        ("PREMIS_ASSUMED_TIME_ZONE", "Mars/Olympus", "E001"),
        ("PREMIS_KIND_SPELLINGS", {"audit": "no such kind"}, "E002"),
        ("PREMIS_RESULT_SPELLINGS", ["fine"], "E002"),
        ("PREMIS_READ_ACCESS", "private", "E003"),
        ("PREMIS_WRITE_ACCESS", True, "E003"),
        ("PREMIS_MAX_ENTRY_BYTES", "8M", "E004"),
        ("PREMIS_MAX_BATCH_BYTES", 0, "E004"),
        ("PREMIS_SITE_URL", "events.example.org", "E007"),
        ("PREMIS_SITE_URL", "https://events.example.org/?page=1", "E007"),
        ("PREMIS_SITE_URL", "https://zoe@events.example.org", "E007"),
        ("PREMIS_SITE_URL", "https://events.example.org:99999", "E007"),
        ("PREMIS_SITE_URL", ["https://events.example.org"], "E007"),
    ],
)
def test_a_bad_setting_is_an_error(settings, name, value, check):
    settings.PREMIS_WRITE_ACCESS = "token"
    setattr(settings, name, value)
    assert ids() == [check]


@pytest.mark.parametrize("url", ["https://example.org/premis/", "http://[::1]:8000", None])
def test_a_site_url_may_have_a_port_or_a_path(settings, url):
    settings.PREMIS_WRITE_ACCESS, settings.PREMIS_SITE_URL = "token", url
    assert ids() == []


@pytest.mark.only_on("sqlite")
def test_a_host_that_uses_time_zones_must_give_djangos_connection_4_0s(settings, monkeypatch):
    settings.PREMIS_WRITE_ACCESS, settings.USE_TZ = "token", True
    settings.PREMIS_DATABASE_TIME_ZONE = "America/Chicago"
    assert ids() == ["E005"]
    monkeypatch.setitem(connection.settings_dict, "TIME_ZONE", "America/Chicago")
    assert ids() == []
