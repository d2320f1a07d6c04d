"""The lowest layer works without Django. `make lint` checks that imports point one way."""

import subprocess
import sys

from tests.support.stores import CHECKOUT, clean_environment

WITHOUT_DJANGO = (
    "errors records common.fulltext common.identifiers common.instants common.progress dates "
    "vocabulary.spellings "
    "xmlinput premis atom documents sources client checking.command proofs.command"
)


def test_scripts_can_import_the_lowest_layer_without_django():
    modules = [f"premis_event_service.{name}" for name in WITHOUT_DJANGO.split()]
    program = f"import sys, {', '.join(modules)}; sys.exit('django' in sys.modules)"
    subprocess.run(
        [sys.executable, "-c", program], env=clean_environment(), cwd=CHECKOUT, check=True
    )
