"""``report -o FILE``: one file that has every failure and needs nothing else."""

import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from lxml import html

from premis_event_service.errors import Invalid
from premis_event_service.views.reports import period_file
from tests.support.documents import post, uuid_of
from tests.support.pages import MARKUP, add, event_full_of, words

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

NOTE = f'{MARKUP}</tbody> href="/x" é'


@pytest.fixture
def failures(client, monkeypatch):
    monkeypatch.setattr(period_file, "_ROWS_AT_ONCE", 2)
    post(client, event_full_of(NOTE, uuid_of(9)))
    for number in range(1, 5):
        add(client, number, date=f"2019-0{number}", outcomes=["failure"], objects=["map"])


def written(path, *arguments):
    call_command("premis_report", "-o", path, *arguments)
    return html.fromstring(path.read_bytes())


def test_the_file_has_every_failure_and_needs_nothing_else(failures, tmp_path):
    tree = written(tmp_path / "report.html")
    rows = tree.xpath("//table[contains(@class, 'pes-failures')]/tbody/tr")
    assert len(rows) == 5
    for row, number in zip(rows, (9, 4, 3, 2, 1), strict=True):
        assert uuid_of(number) in html.tostring(row, encoding="unicode")
    assert NOTE in words(rows[0])
    assert tree.xpath("//script | //link | //@src | //@href | //form") == []
    (styles,) = tree.xpath("//style/text()")
    assert all(rule in styles for rule in (".pes-table", ".pes-report-facts"))
    assert not any(fetching in styles for fetching in ("url(", "@import"))


def test_the_files_links_are_absolute_and_lead_somewhere(client, failures, tmp_path, settings):
    settings.PREMIS_SITE_URL = "https://events.example/"
    tree = written(tmp_path / "report.html", "--end-date", "2019-02", "--within", "map")
    assert "The period has 2 failures." in words(tree)
    links = set(tree.xpath("//@href"))
    assert f"https://events.example/event/{uuid_of(2)}/" in links
    paths = [link.removeprefix("https://events.example") for link in links]
    assert {client.get(path).status_code for path in paths} == {200}


def test_without_a_file_the_page_is_printed(failures, capsys):
    call_command("premis_report")
    assert NOTE in words(html.fromstring(capsys.readouterr().out))


def test_a_host_that_does_not_route_the_app_is_told_so(tmp_path, settings):
    settings.ROOT_URLCONF = "django.contrib.auth.urls"
    with pytest.raises(CommandError, match="ROOT_URLCONF"):
        written(tmp_path / "report.html")


def test_a_report_without_failures_is_whole(tmp_path):
    tree = written(tmp_path / "report.html", "--start-date", "2020", "--end-date", "2020")
    assert words(tree.find(".//h1")) == "Report for 2020"
    assert "The period has 0 failures. The ledger\u2019s checkpoint" in words(tree)


def test_the_commands_json_is_the_services(client, failures, settings):
    settings.PREMIS_SITE_URL, printed = "http://testserver", StringIO()
    call_command("premis_report", "--json", "--start-date", "2019-02", stdout=printed)
    served = client.get("/event/report.json?start_date=2019-02").json()
    assert json.loads(printed.getvalue()) | {"made": served["made"]} == served


def test_a_report_that_breaks_off_leaves_the_last_one_as_it_was(failures, tmp_path, monkeypatch):
    def broken(rows):
        raise Invalid("The rows cannot be read.")

    monkeypatch.setattr(period_file, "failure_rows", broken)
    (tmp_path / "report.html").write_text("the last one")
    with pytest.raises(CommandError, match="cannot be read"):
        written(tmp_path / "report.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the last one"]


@pytest.mark.parametrize(
    ("name", "arguments", "problem"),
    [
        ("r.html", ["--within", "nowhere"], "--within: No object has the identifier"),
        ("r.html", ["--start-date", "soon"], "--start-date: .* is not a date"),
        ("r.html", ["--start-date", "2021", "--end-date", "2020"], "later than the end"),
        ("missing/r.html", [], "Cannot write .*No such file"),
        ("", [], "Cannot write .*Is a directory"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(tmp_path, name, arguments, problem):
    with pytest.raises(CommandError, match=problem):
        written(tmp_path / name, *arguments)
    assert list(tmp_path.iterdir()) == []
