import subprocess

import pytest

from premis_event_service import __version__
from tests.support.processes import free_port

sqlite_only = pytest.mark.only_on("sqlite")
SHOW_SETTINGS = ["diffsettings", "--output=unified"]


@pytest.fixture
def unmade(make_store):
    return make_store(migrated=False)


@sqlite_only
def test_help_lists_the_commands_whatever_is_wrong_with_the_environment(unmade):
    shown = unmade.run("--help", env={"DATABASE_URL": "nonsense"}).stdout
    assert "\n  serve       Run the web service.\n" in shown
    assert "\n  backup      Copy the SQLite store to a file.\n" in shown
    assert list(unmade.folder.iterdir()) == []


@sqlite_only
def test_the_version_is_shown(unmade):
    assert unmade.run("--version").stdout.startswith(f"premis-event-service {__version__} (Django ")


@sqlite_only
def test_a_commands_help_makes_no_store(unmade):
    assert unmade.run("help", "serve").stdout.startswith("usage: premis-event-service serve ")
    assert not unmade.file.exists()


@sqlite_only
def test_log_needs_no_store_and_no_settings(unmade):
    shown = unmade.run("log", "--help", env={"DATABASE_URL": "nonsense"}).stdout
    assert "--url" in shown
    assert list(unmade.folder.iterdir()) == []


@sqlite_only
def test_a_misspelt_command_gets_a_suggestion(unmade):
    done = unmade.run("bakup", status=2)
    assert done.stderr == "There is no command 'bakup'. Did you mean 'backup'?\n"


@sqlite_only
@pytest.mark.parametrize(
    ("env", "sentence"),
    [
        ({"PREMIS_WRITE_ACCESS": "no"}, "PREMIS_WRITE_ACCESS must be open or token, not 'no'."),
        ({"PREMIS_READ_ACESS": "token"}, "PREMIS_READ_ACESS is no setting: did you mean "),
        ({"DATABASE_URL": "db"}, "DATABASE_URL must begin with mysql://, postgres:// or "),
        ({"PREMIS_DATA_DIR": __file__}, f"Cannot write to {__file__} (File exists): set PREMIS_"),
        ({"DJANGO_SETTINGS_MODULE": "a.b"}, "DJANGO_SETTINGS_MODULE names a.b, which is not found"),
    ],
)
def test_a_bad_environment_gets_one_sentence(unmade, env, sentence):
    (line,) = unmade.run("check", env=env, status=1).stderr.splitlines()
    assert line.startswith(sentence)


@pytest.mark.only_on("mysql", "postgresql")
def test_a_database_that_is_down_gets_one_sentence(unmade):
    url = f"{unmade.vendor}://nobody@127.0.0.1:{free_port()}/premis"
    (line,) = unmade.run("serve", env={"DATABASE_URL": url}, status=1).stderr.splitlines()
    assert line.startswith("Cannot use the database: ")


@sqlite_only
def test_variables_become_settings(unmade):
    env = {"PREMIS_FIXITY_MAX_AGE_DAYS": "90", "PREMIS_DATABASE_TIME_ZONE": "America/Chicago"}
    shown = unmade.run(*SHOW_SETTINGS, env=env).stdout
    assert "+ PREMIS_FIXITY_MAX_AGE_DAYS = 90\n" in shown
    assert "+ PREMIS_DATABASE_TIME_ZONE = 'America/Chicago'\n" in shown
    assert "'TIME_ZONE': 'America/Chicago'" in shown


@sqlite_only
def test_the_secret_key_is_private_and_kept(unmade):
    unmade.run("check")
    file = unmade.folder / "secret-key"
    assert file.stat().st_mode & 0o777 == 0o600
    assert f"+ SECRET_KEY = '{file.read_text()}'" in unmade.run(*SHOW_SETTINGS).stdout


@sqlite_only
def test_the_deployment_check_is_clean_with_https(unmade):
    check = ["check", "--deploy", "--fail-level=WARNING"]
    assert "security.W008" in unmade.run(*check, status=1).stderr
    assert "no issues" in unmade.run(*check, env={"PREMIS_HTTPS": "true"}).stdout


def test_commands_that_start_together_set_up_one_store(unmade):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    commands = [unmade.popen("dumpdata", "auth.user", **pipes) for _ in range(3)]
    outputs, notices = zip(*(command.communicate() for command in commands), strict=True)
    assert [output.strip() for output in outputs] == ["[]", "[]", "[]"], notices
    assert "".join(notices).count("Setting up a new store in ") == 1


FORGET_SESSIONS = [
    "DROP TABLE django_session",
    "DELETE FROM django_migrations WHERE app = 'sessions'",
]


@sqlite_only
def test_an_older_embedded_store_is_migrated_on_first_use(make_store):
    store = make_store()
    store.sql(*FORGET_SESSIONS)
    assert store.run("clearsessions").stderr.startswith(f"Migrating the store in {store.file}\n")


def test_an_older_database_of_the_operators_waits_for_migrate(make_store, tmp_path):
    store = make_store()
    store.sql(*FORGET_SESSIONS)
    env = {"DATABASE_URL": f"sqlite:///{store.file}", **store.env, "PREMIS_DATA_DIR": str(tmp_path)}
    refusal = store.run("clearsessions", env=env, status=1).stderr
    assert refusal.endswith("back the database up, then run 'premis-event-service migrate'.\n")
    store.run("migrate", env=env)
    assert store.sql("SELECT COUNT(*) FROM django_session") == [(0,)]


@sqlite_only
@pytest.mark.parametrize("command", ["fixity", "verify"])
def test_a_check_of_a_mistyped_folder_makes_nothing_and_exits_2(unmade, command):
    folder = unmade.folder / "mistyped"
    (line,) = unmade.run(
        command, env={"PREMIS_DATA_DIR": str(folder)}, status=2
    ).stderr.splitlines()
    assert line.startswith(f"There is no store in {folder / 'premis.sqlite3'}: check PREMIS_DATA")
    assert list(unmade.folder.iterdir()) == []


@pytest.mark.only_on("mysql", "postgresql")
def test_a_check_of_an_empty_or_mistyped_database_exits_2(unmade):
    for _ in range(2):  # The second would pass if the first had made the tables.
        assert "There is no store in " in unmade.run("verify", status=2).stderr
    mistyped = {"DATABASE_URL": unmade.env["DATABASE_URL"] + "x"}
    assert "Cannot use the database: " in unmade.run("fixity", env=mistyped, status=2).stderr


@sqlite_only
def test_a_mistaken_option_gets_the_usage_and_makes_no_store(unmade):
    assert unmade.run("token", "create", status=2).stderr.startswith("usage: ")
    assert list(unmade.folder.iterdir()) == []
