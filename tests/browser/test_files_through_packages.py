"""From a METS and two copies of its bag to the one file that is damaged, with real parts."""

import shutil

from playwright.sync_api import expect

from tests.support.browsing import faults_here, screen
from tests.support.checking import make_bag
from tests.support.objects import described

AIP = "5a2a39cf-042a-4cbd-8252-784673f3871d"
FILES = {"objects/beihai.tif": "a picture", "objects/letter.txt": "a letter"}


def mets():
    objects = (described(f"file-{n}", name=name) for n, name in enumerate(FILES))
    sections = "".join(
        f'<amdSec ID="a{n}"><techMD ID="t{n}"><mdWrap MDTYPE="PREMIS:OBJECT">'
        f"<xmlData>{it}</xmlData></mdWrap></techMD></amdSec>"
        for n, it in enumerate(objects)
    )
    return f'<mets xmlns="http://www.loc.gov/METS/" OBJID="{AIP}" LABEL="Harbour">{sections}</mets>'


def test_a_damaged_file_is_failed_on_its_copy_until_the_repair(make_store, serve, visit, tmp_path):
    store = make_store()
    (tmp_path / "METS.xml").write_text(mets())
    store.run("import", tmp_path / "METS.xml")
    server = serve(store)
    onsite = make_bag(tmp_path / f"onsite/harbour-{AIP}", FILES)
    offsite = shutil.copytree(onsite, tmp_path / "offsite" / onsite.name)

    def check(copy, status=0):
        store.run(
            "check-files", tmp_path / copy, "--copy", copy, "--url", server.url, status=status
        )

    (offsite / "data/objects/beihai.tif").write_text("a pixture")
    check("onsite")
    check("offsite", status=1)

    page = visit(server, viewport=screen(375))
    page.goto("/object/?q=beihai.tif")
    page.get_by_role("link", name="objects/beihai.tif").click()
    expect(page.get_by_role("heading", name="Fixity:")).to_contain_text("Failed")
    copies = page.get_by_role("list", name="Copies").get_by_role("listitem")
    expect(copies).to_contain_text(["offsite Failed", "onsite OK with its package"])
    expect(copies.first).to_contain_text(str(offsite))
    assert faults_here(page) == []
    page.get_by_role("link", name="Harbour").first.click()
    expect(page.get_by_role("row", name="objects/letter.txt")).to_contain_text("Package failed")
    page.goto("/event/fixity/?min_copies=2")
    expect(page.locator("tbody tr")).to_have_count(2)

    shutil.copy(onsite / "data/objects/beihai.tif", offsite / "data/objects")
    check("offsite")
    page.reload()
    expect(page.get_by_role("heading", name="No object matches")).to_be_visible()
    page.goto("/object/?id=file-0")
    expect(page.get_by_role("heading", name="Fixity:")).to_contain_text("OK with its package")
