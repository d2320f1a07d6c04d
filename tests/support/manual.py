"""The manual's examples, for tests that run them as they are printed."""

import re
import textwrap

from tests.support.stores import CHECKOUT


def code_blocks(page, language, section=None):
    """The blocks in one language on a page, or in the section with this heading."""
    text = (CHECKOUT / "docs" / "source" / f"{page}.rst").read_text("utf-8")
    if section:
        text = re.split(r"\n-{3,}\n", re.split(rf"\n{section}\n-+\n", text)[1])[0]
    found = re.findall(rf"code-block:: {language}\n((?:\n|   .*\n)+)", text)
    return [textwrap.dedent(block).strip() for block in found]
