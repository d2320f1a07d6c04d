"""A three-node MariaDB Galera cluster behind HAProxy, all on loopback."""

import random
import shutil
import socket
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from string import Template

from tests.support.database_servers import MariaDB
from tests.support.processes import Daemon
from tests.support.stores import connect

HERE = Path(__file__).parent
LOOPBACK = "127.0.0.1"


def _unused_ports():
    """Below those that outgoing connections take, so that a restarted node finds its own free."""
    for port in range(random.randrange(20_000, 30_000), 32_000):
        with socket.socket() as probe, suppress(OSError):
            probe.bind((LOOPBACK, port))
            probe.close()
            yield port


_ports = _unused_ports()


def missing_packages():
    found = {
        "galera-4": Path("/usr/lib/galera/libgalera_smm.so").exists(),
        "mariadb-server": shutil.which("mariadb-install-db"),
        "haproxy": Path("/usr/sbin/haproxy").exists(),
        "rsync": shutil.which("rsync"),
    }
    return [package for package, there in found.items() if not there]


def configured(name, folder, /, **values):
    (folder / name).write_text(Template((HERE / name).read_text()).substitute(values))
    return folder / name


class Node(MariaDB):
    def __init__(self):
        super().__init__()
        self.ports = {name: next(_ports) for name in ("group_port", "ist_port", "sst_port")}
        self.port = next(_ports)
        self.cluster = [self]
        self.founds_the_cluster = False

    def serve_command(self):
        members = ",".join(f"{LOOPBACK}:{node.ports['group_port']}" for node in self.cluster)
        file = configured(
            "galera.cnf",
            self.folder,
            address=LOOPBACK,
            name=f"node{self.cluster.index(self) + 1}",
            members=members,
            **self.ports,
        )
        founding, self.founds_the_cluster = self.founds_the_cluster, False
        return [
            super().serve_command()[0],
            f"--defaults-file={file}",
            *self.folders,
            f"--socket={self.folder}/socket",
            f"--port={self.port}",
            *["--wsrep-new-cluster"] * founding,
        ]

    def ready(self):
        import MySQLdb

        try:
            return self.status("wsrep_local_state_comment") == "Synced"
        except MySQLdb.OperationalError:
            return False

    def status(self, name):
        return self.sql(f"SHOW GLOBAL STATUS LIKE '{name}'")[0][1]

    def sql(self, statement):
        with closing(connect(self.url.removesuffix("premis"))) as connection:
            cursor = connection.cursor()
            cursor.execute(statement)
            return cursor.fetchall()


class Proxy(Daemon):
    def __init__(self, folder, nodes):
        super().__init__(folder / "haproxy.log")
        self.url = f"mysql://root@{LOOPBACK}:{self.port}/premis"
        servers = {f"node{n}": f"{LOOPBACK}:{node.port}" for n, node in enumerate(nodes, 1)}
        self.file = configured("haproxy.cfg", folder, listen=f"{LOOPBACK}:{self.port}", **servers)

    def launch(self, **options):
        return subprocess.Popen(["/usr/sbin/haproxy", "-db", "-f", self.file], **options)

    def ready(self):
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, self.port)) == 0


@contextmanager
def cluster(folder):
    """The nodes, and the proxy that sends every connection to the first that is up."""
    nodes = [Node() for _ in range(3)]
    nodes[0].founds_the_cluster = True
    with ExitStack() as stack:
        for node in nodes:
            node.cluster = nodes
            stack.enter_context(node)
        nodes[0].sql("CREATE DATABASE premis")
        nodes[0].sql("CREATE USER haproxy@localhost")
        yield nodes, stack.enter_context(Proxy(folder, nodes))
