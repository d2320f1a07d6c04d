"""From a damaged bag and a failed virus check to the auditor's report, with real parts."""

from playwright.sync_api import expect

from tests.browser.conftest import PASSWORD
from tests.support.browsing import faults_here, screen
from tests.support.checking import FILES, make_bag
from tests.support.receivers import MailReceiver, WebhookReceiver


def test_two_failures_are_told_closed_and_reported(make_store, serve, visit, log_in, tmp_path):
    store = make_store()
    arguments = ["--no-input", "--username", "keeper", "--email", "keeper@example.org"]
    store.run("createsuperuser", *arguments, env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD})
    server, bag = serve(store), make_bag(tmp_path / "maps", identifier="ark:/99999/maps")

    def failures(state):
        return server.get(f"/event/failures.json?state={state}").json()["failures"]

    with MailReceiver() as mail, WebhookReceiver() as hook:

        def notify():
            options = ["--email", "keeper@example.org", "--webhook", hook.url]
            return store.run("notify", *options, env=mail.env | {"PREMIS_SITE_URL": server.url})

        (bag / "data/b.txt").write_text("rot")
        store.run("check-files", bag, "--url", server.url, status=1)
        (damage,) = failures("open")
        notify()
        (letter,), (posted,) = mail.mails, hook.posts
        for text in (letter.get_content(), posted["text"]):
            assert "data/b.txt" in text and f"{server.url}/event/{damage['event']}/" in text
        assert hook.events == [[damage["event"]]]
        again = notify()
        assert (again.stdout, again.stderr, len(mail.mails), len(hook.posts)) == ("", "", 1, 1)

        (bag / "data/b.txt").write_text(FILES["b.txt"])
        store.run("check-files", bag, "--url", server.url)
        assert (failures("open"), failures("cleared")[0]["event"]) == ([], damage["event"])

        scan = ["--type", "virus check", "--outcome", "Eicar FOUND", "--object", "setup.exe"]
        infection = store.run("log", "--url", server.url, *scan).stdout.strip()
        notify()
        assert hook.events == [[damage["event"]], [infection]]

    page = visit(server, viewport=screen(375))
    page.goto("/")
    page.get_by_role("link", name="Virus check").click()
    page.get_by_role("link", name="resolve it").click()
    log_in(page)
    page.get_by_label("False alarm").check()
    page.get_by_label("Note").fill("It is the test file.")
    assert faults_here(page) == []
    page.get_by_role("button", name="Resolve").click()
    expect(page.get_by_role("heading", name="This failure:")).to_contain_text("Resolved")
    assert failures("open") == []

    page.get_by_role("link", name="Report", exact=True).click()
    file = tmp_path / "report.html"
    store.run("report", "-o", file)
    hows = ["Resolved by keeper: False alarm. It is the test file.", "A later success"]
    for _ in ("the page", "the file"):
        rows = page.locator(".pes-failures tbody tr").all()
        for row, failure, how in zip(rows, failures("all"), hows, strict=True):
            closing = server.get(f"/event/{failure['closed_by']}.json").json()
            for moment in (failure["date_time"], closing["date_time"]):
                expect(row).to_contain_text(moment[:19].replace("T", " "))
            expect(row).to_contain_text(how)
        page.goto("about:blank")
        page.set_content(file.read_text())
