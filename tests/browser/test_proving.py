"""From the report that an auditor holds to a proof that fits it, in a browser."""

from playwright.sync_api import expect

from tests.browser.conftest import PASSWORD
from tests.support.browsing import faults_here
from tests.support.documents import event_xml, uuid_of


def test_an_event_is_proved_against_last_nights_report(make_store, serve, visit, log_in, tmp_path):
    store = make_store()
    arguments = ["--no-input", "--username", "keeper", "--email", "keeper@example.org"]
    store.run("createsuperuser", *arguments, env={"DJANGO_SUPERUSER_PASSWORD": PASSWORD})
    site = serve(store)
    assert site.post("/APP/event/", event_xml(uuid_of(1))).status_code == 201
    report, proof = tmp_path / "report.html", tmp_path / "proof.json"
    report.write_bytes(site.get("/event/report.html").content)
    assert site.post("/APP/event/", event_xml(uuid_of(0xAB))).status_code == 201

    page = visit(site, viewport={"width": 375, "height": 800})
    page.goto(f"/admin/login/?next=/event/{uuid_of(1)}/")
    log_in(page)
    page.get_by_role("link", name="Prove it to an auditor").click()
    page.get_by_label("Or paste the checkpoint").fill("the one from last night")
    page.get_by_role("button", name="Download the proof").click()
    expect(page.get_by_role("alert")).to_contain_text("This is not a checkpoint")
    assert faults_here(page) == []

    page.get_by_label("Or paste the checkpoint").fill("")
    page.get_by_label("The auditor\u2019s file").set_input_files(report)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the proof").click()
    download.value.save_as(proof)
    assert "The proof holds" in store.run("check-proof", proof, "--checkpoint", report).stdout
