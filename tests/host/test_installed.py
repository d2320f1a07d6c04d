"""The package as users get it: installed into a clean environment, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest
import requests

from premis_event_service import __version__
from tests.support.posting import new_event, post_event
from tests.support.stores import CHECKOUT, WebServer, clean_environment

pytestmark = pytest.mark.only_on("sqlite")

IDENTIFIER = "0a1b2c3d4e5f4a6b8c7d9e0f1a2b3c4d"


def run(*command, cwd):
    options = {"env": clean_environment(), "capture_output": True, "text": True}
    done = subprocess.run(command, cwd=cwd, **options)
    if done.returncode and "Failed to establish a new connection" in done.stdout + done.stderr:
        pytest.skip("no package index can be reached")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class InstalledServer(WebServer):
    def __init__(self, folder, command):
        super().__init__(folder / "log")
        self.folder, self.command = folder, command

    def launch(self, **options):
        env = {**clean_environment(), "PREMIS_DATA_DIR": str(self.folder / "data")}
        return subprocess.Popen(
            [*self.command, str(self.port)], cwd=self.folder, env=env, **options
        )


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source distribution, which is thereby tested too."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, CHECKOUT, cwd=folder)
    return folder / f"django_premis_event_service-{__version__}-py3-none-any.whl"


@pytest.fixture(scope="module", params=["wheel", "git"])
def programs(request, tmp_path_factory):
    """The bin folder of a new environment that holds the package and nothing else of ours."""
    if request.param == "wheel":
        source = request.getfixturevalue("wheel")
    elif (CHECKOUT / ".git").exists() and shutil.which("git"):
        source = f"git+{CHECKOUT.as_uri()}"
    else:
        pytest.skip("this is no git checkout")
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder]
    run(*pip, "install", "--no-compile", source, cwd=folder)
    return folder / "bin"


def assert_it_serves(server, prefix):
    """Post an event, then read it in the feed, and on a page with its stylesheet."""
    posted = server.post(f"{prefix}/APP/event/", new_event(IDENTIFIER))
    assert posted.status_code == 201, server.log
    assert posted.headers["Location"] == f"{server.url}{prefix}/APP/event/{IDENTIFIER}/"
    assert IDENTIFIER in server.get(f"{prefix}/APP/event/").text
    body = new_event()
    chunked = server.post(f"{prefix}/APP/event/", iter([body[:50], body[50:]]))
    assert (chunked.status_code, "Vérifié 🗄" in chunked.content.decode()) == (201, True)
    page = server.get(f"{prefix}/event/").text
    assert f'href="{prefix}/event/{IDENTIFIER}/"' in page
    stylesheet = re.search(r'href="(/static/[^"]+\.css)', page)[1]
    assert server.get(stylesheet).status_code == 200
    assert requests.delete(posted.headers["Location"], timeout=60).status_code == 200


def test_the_wheel_holds_every_file_of_the_package_and_no_other(wheel):
    files = {
        file.relative_to(CHECKOUT).as_posix()
        for file in (CHECKOUT / "premis_event_service").rglob("*")
        if file.is_file() and file.suffix != ".pyc" and not file.name.startswith(".")
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == files


def test_it_runs_standalone(programs, tmp_path):
    command = [programs / "premis-event-service", "serve", "--port"]
    with InstalledServer(tmp_path, command) as server:
        assert_it_serves(server, prefix="")


@pytest.mark.parametrize("programs", ["wheel"], indirect=True)
def test_it_runs_under_a_prefix_in_a_new_host_project(programs, tmp_path):
    run(programs / "django-admin", "startproject", "archive", tmp_path, cwd=tmp_path)
    with (tmp_path / "archive/settings.py").open("a") as settings:
        settings.write("INSTALLED_APPS += ['premis_event_service']\n")
    with (tmp_path / "archive/urls.py").open("a") as urls:
        urls.write("from django.urls import include\n")
        urls.write("urlpatterns += [path('log/', include('premis_event_service.urls'))]\n")
    manage = [programs / "python", "manage.py"]
    run(*manage, "migrate", cwd=tmp_path)
    assert "No changes" in run(*manage, "makemigrations", "--dry-run", cwd=tmp_path)

    command = [*manage, "runserver", "--noreload"]
    with InstalledServer(tmp_path, command) as server:
        assert server.post("/admin/login/", {}).status_code == 403  # The CSRF check is on.
        assert_it_serves(server, prefix="/log")


@pytest.mark.only_on("postgresql")
def test_it_commits_and_rolls_back_with_psycopg2(serve, tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--no-compile", "--target", tmp_path]
    run(*pip, "psycopg2-binary", cwd=tmp_path)
    (tmp_path / "psycopg.py").write_text("raise ImportError")  # Django would prefer it.
    server = serve(env={"PYTHONPATH": f"{tmp_path}{os.pathsep}{CHECKOUT}"})
    for status in (201, 409):
        assert post_event(server, IDENTIFIER).status_code == status
        # This fails while the server's transaction is open.
        head = "SELECT size FROM premis_event_service_ledgerhead FOR UPDATE NOWAIT"
        assert server.store.sql(head) == [(1,)]
    server.store.run("verify", env=server.env)
