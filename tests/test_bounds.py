import re

from tests.support.stores import CHECKOUT


def test_tox_installs_every_lower_bound():
    bounds = re.findall(r'"([\w\[\]-]+)>=([\d.]+)', (CHECKOUT / "pyproject.toml").read_text())
    pins = re.findall(r"lowest[\w-]*: (\S+)==(\S+)", (CHECKOUT / "tox.ini").read_text())
    assert set(pins) == {bound for bound in bounds if bound[0] != "setuptools"}
    assert ("Django", "4.2") in pins
