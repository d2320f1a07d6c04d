import pytest
from django.core.exceptions import ImproperlyConfigured

from premis_event_service.standalone import environment


@pytest.mark.parametrize(
    ("setting", "default", "text", "value"),
    [
        ("PREMIS_FLAG", False, "Yes", True),
        ("PREMIS_FLAG", True, "0", False),
        ("PREMIS_DAYS", 365, " 30\r", 30),
        ("PREMIS_SECONDS", 1.0, "2.5", 2.5),
        ("PREMIS_TITLE", None, "007", "007"),
        ("PREMIS_SPELLINGS", {}, '{"bestanden": "success"}', {"bestanden": "success"}),
        ("PREMIS_CHOICES", (), '[["a", "A"]]', [["a", "A"]]),
        ("PREMIS_HOSTS", [], "a.example, b.example", ["a.example", "b.example"]),
        ("PREMIS_READ_ACCESS", "open", "Token", "token"),
        ("PREMIS_ASSUMED_TIME_ZONE", None, "Europe/Prague", "Europe/Prague"),
    ],
)
def test_a_value_takes_the_type_of_its_default(monkeypatch, setting, default, text, value):
    monkeypatch.setenv(setting, text)
    assert environment.read_settings({setting: default}) == {setting: value}


def test_a_blank_variable_sets_nothing(monkeypatch):
    monkeypatch.setenv("PREMIS_DAYS", " ")
    assert environment.read_settings({"PREMIS_DAYS": 365}) == {}


def test_a_setting_from_version_4_takes_the_prefix(monkeypatch):
    monkeypatch.setenv("PREMIS_ARK_NAAN", "99999")
    assert environment.read_settings({"ARK_NAAN": 67531}) == {"ARK_NAAN": 99999}


@pytest.mark.parametrize(
    ("variable", "default", "text", "expected"),
    [
        ("PREMIS_FLAG", False, "maybe", "true or false"),
        ("PREMIS_BYTES", 1, "8MB", "a whole number"),
        ("PREMIS_BYTES", 1, "-1", "a whole number"),
        ("PREMIS_SECONDS", 1.0, "nan", "a number"),
        ("PREMIS_SPELLINGS", {}, "[]", "a JSON object"),
        ("PREMIS_CHOICES", (), "a,b", "a JSON array"),
        ("PREMIS_READ_ACCESS", "open", "private", "open or token"),
        ("PREMIS_LOG_LEVEL", "info", "loud", "debug, info, warning or error"),
        ("PREMIS_TIME_ZONE", "UTC", "Texas", "the name of a time zone, such as America/Chicago"),
        ("PREMIS_TIME_ZONE", "UTC", "America", "the name of a time zone, such as America/Chicago"),
        ("PREMIS_TIME_ZONE", "UTC", "../UTC", "the name of a time zone, such as America/Chicago"),
    ],
)
def test_a_bad_value_is_refused_by_name(monkeypatch, variable, default, text, expected):
    monkeypatch.setenv(variable, text)
    with pytest.raises(ImproperlyConfigured) as refusal:
        environment.read(variable, default)
    assert str(refusal.value) == f"{variable} must be {expected}, not '{text}'."


def test_host_names_may_be_padded(monkeypatch):
    monkeypatch.setenv("HOSTS", "a.example, .b.example,[::1],")
    assert environment.host_names("HOSTS") == ["a.example", ".b.example", "[::1]"]


@pytest.mark.parametrize("name", ["https://a.example", "a.example:8000", "*.example"])
def test_a_host_name_that_could_never_match_is_refused(monkeypatch, name):
    monkeypatch.setenv("HOSTS", name)
    with pytest.raises(ImproperlyConfigured, match="no scheme, port or path"):
        environment.host_names("HOSTS")


@pytest.mark.parametrize(("text", "prefix"), [("/", ""), ("premis", "premis/"), ("/a/b/", "a/b/")])
def test_a_prefix_needs_no_particular_slashes(monkeypatch, text, prefix):
    monkeypatch.setenv("PREFIX", text)
    assert environment.url_prefix("PREFIX") == prefix


def test_a_url_is_no_prefix(monkeypatch):
    monkeypatch.setenv("PREFIX", "https://a.example/premis")
    with pytest.raises(ImproperlyConfigured, match="must be a path"):
        environment.url_prefix("PREFIX")
