"""Make a virtual environment from Pipfile.lock, with nothing but Python.

usage: python tools/environment.py FOLDER [GROUP...]
       python tools/environment.py --tidy-lock

The default packages and the project itself are always installed. The other groups are develop,
mysql and postgres; the driver that DATABASE_URL needs is added unasked.
"""

import hashlib
import json
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
LOCK = PROJECT / "Pipfile.lock"
DRIVER_GROUPS = {
    "mariadb": "mysql",
    "mysql": "mysql",
    "postgres": "postgres",
    "postgresql": "postgres",
}


def requirements(packages: dict[str, dict]) -> str:
    """Return a group of the lock in pip's format, hashes included."""
    lines = []
    for name, package in packages.items():
        markers = f"; {package['markers']}" if "markers" in package else ""
        hashes = "".join(f" --hash={digest}" for digest in package["hashes"])
        lines.append(f"{name}{package['version']}{markers}{hashes}\n")
    return "".join(lines)


def install(folder: Path, groups: list[str]) -> None:
    lock = json.loads(LOCK.read_text())
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")

    def pip_install(name: str, inputs: str, *arguments: str | Path) -> None:
        """Run pip, unless it has already succeeded on these inputs."""
        stamp, digest = folder / f"{name}.installed", hashlib.sha256(inputs.encode()).hexdigest()
        if stamp.exists() and stamp.read_text() == digest:
            return
        print(f"Installing into {folder}: {name}", flush=True)
        pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if subprocess.run([*pip, "--no-deps", *arguments]).returncode:
            advice = " It needs a C compiler, pkg-config and libmariadb-dev." * (name == "mysql")
            sys.exit(f"Could not install {name}.{advice}")
        stamp.write_text(digest)

    for group in groups:
        if group not in lock:
            sys.exit(f"Pipfile.lock has no group {group!r}.")
        listing = folder / f"{group}.txt"
        listing.write_text(requirements(lock[group]))
        # Most of the development tools' modules are never imported.
        compiling = "--no-compile" if group == "develop" else "--compile"
        pip_install(group, listing.read_text(), compiling, "--requirement", listing)
    pip_install("project", (PROJECT / "pyproject.toml").read_text(), "--editable", PROJECT)


def tidy_lock() -> None:
    """Take the package index out of the lock, so that everyone's own pip settings apply."""
    lock = json.loads(LOCK.read_text())
    lock["_meta"]["sources"] = []
    for group in lock.keys() - {"_meta"}:
        for package in lock[group].values():
            package.pop("index", None)
    LOCK.write_text(json.dumps(lock, indent=4, sort_keys=True) + "\n")


if __name__ == "__main__":
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit("Python 3.10 or later is needed: name it, as in make PYTHON=python3.12.")
    if sys.argv[1:] == ["--tidy-lock"]:
        tidy_lock()
    elif len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    else:
        driver = DRIVER_GROUPS.get(os.environ.get("DATABASE_URL", "").partition(":")[0])
        install(Path(sys.argv[1]), ["default", *sys.argv[2:], *([driver] if driver else [])])
