"""The released versions, taken from git's history, and their commands run on a store."""

import compileall
import io
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support.stores import CHECKOUT, Store, clean_environment

#: Each release's version and commit, oldest first. A new release is one more line.
RELEASES = {
    "5.0.0": "d0b3ae755d5910c194620695d888a705fcd8caa3",
    "5.1.0": "de2fa8ec282e0fae3b0bf938cad93c17593ea094",
}
PACKAGE = "premis_event_service"


class NoHistoryError(Exception):
    pass


def install(version, folder):
    """Unpack and compile a release's package, and check that Python then imports that copy.

    The package is pure Python, so this is all that pip would do. Its dependencies are today's.
    """
    commit = RELEASES[version]
    try:
        archive = subprocess.check_output(
            ["git", "archive", "--format=zip", commit, PACKAGE],
            cwd=CHECKOUT,
            stderr=subprocess.PIPE,
        )
    except (OSError, subprocess.CalledProcessError) as error:
        reason = error.stderr.decode().strip() if hasattr(error, "stderr") else error
        raise NoHistoryError(
            f"release {version} needs the commit {commit[:7]} from git's history ({reason})"
        ) from None
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    compileall.compile_dir(folder, quiet=1)
    imported = python(folder, "-c", f"import {PACKAGE}; print({PACKAGE}.__file__)").strip()
    if not Path(imported).resolve().is_relative_to(folder.resolve()):
        raise RuntimeError(f"Python imports {imported} instead of release {version}.")
    return folder


def python(code, *arguments, env=None, input=None):
    """Run this Python with the package in the folder ``code``, and return what it prints."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=code,
        env={**clean_environment(), "PYTHONPATH": str(code), **(env or {})},
        input=input,
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


class StoreRunBy(Store):
    """An existing store, whose commands and server are those of the package in ``code``."""

    def __init__(self, code, store):
        vars(self).update(vars(store), code=code)

    def environment(self, env=None):
        return super().environment({"PYTHONPATH": str(self.code), **(env or {})})

    # "python -m" looks in the working folder before it looks in PYTHONPATH.
    def popen(self, *arguments, **options):
        return super().popen(*arguments, cwd=self.code, **options)

    def run(self, *arguments, **options):
        return super().run(*arguments, cwd=self.code, **options)
