"""What is wrong with the page that a browser shows."""

from axe_playwright_python.sync_playwright import Axe

WCAG_21_AA = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "resultTypes": ["violations"],
}


def faults_here(page, within=None):
    """List axe's findings, with every ``details`` open, and say if the page is too wide."""
    found = []
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append((page.url, "is wider than the screen"))
    for violation in Axe().run(page, within, WCAG_21_AA).response["violations"]:
        found.append((page.url, violation["id"], violation["nodes"][0]["html"]))
    return found


def screen(width):
    return {"width": width, "height": 800}
