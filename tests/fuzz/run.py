"""Fuzz a reader with atheris: ``python -m tests.fuzz.run date|xml SCHEMAS [libFuzzer's options]``.

SCHEMAS is a folder with premis-v2-3.xsd and premis-v3-0.xsd.
"""

import sys

import atheris
from lxml import etree

with atheris.instrument_imports(include=["premis_event_service"]):
    from tests.fuzz.properties import CHECKS

if __name__ == "__main__":
    program, target, folder, *options = sys.argv
    names = {2: "premis-v2-3.xsd", 3: "premis-v3-0.xsd"}
    schemas = {version: etree.XMLSchema(file=f"{folder}/{name}") for version, name in names.items()}
    atheris.Setup([program, *options], lambda data: CHECKS[target](data, schemas))
    atheris.Fuzz()
