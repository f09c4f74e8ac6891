"""A throwaway PostgreSQL server on loopback, from the system's own programs."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.servers import free_port
from tests.support.waiting import wait_until

PASSWORD = "invented-Pa55word"


def _programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if found[-1] is None:
        pytest.skip("PostgreSQL's initdb is not installed")
    return Path(found[-1]).parent


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def sql(url, statement):
    """Run statements as an administrator would, without gridledger. Gives the first one's rows."""
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


class Server:
    def __init__(self, folder):
        self.folder = folder
        self._programs = _programs()
        self._names = itertools.count()
        # The server refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        self.port = free_port()
        (folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(folder, self._user)
        options = ["-U", "desk", "-A", "password", "--pwfile", "password", "-E", "UTF8"]
        self._run("initdb", "-D", "data", "--no-sync", "--no-locale", *options)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    def url(self, database):
        return f"postgresql://desk:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        name = f"ledger_{next(self._names)}"
        sql(self.url("postgres"), f"CREATE DATABASE {name}")
        return self.url(name)

    def as_role(self, url, role):
        """The same database for another role, which is made if need be and has no rights yet."""
        if not sql(url, f"SELECT 1 FROM pg_roles WHERE rolname = '{role}'"):
            sql(url, f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
        return url.replace("//desk:", f"//{role}:")

    @contextmanager
    def pooled(self, url, connections, wait_seconds=60):
        """The same database through PgBouncer in transaction mode."""
        program = shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin:/usr/local/bin")
        if program is None:
            pytest.skip("pgbouncer is not installed")
        port = free_port()
        (self.folder / "users").write_text(f'"desk" "{PASSWORD}"\n')
        (self.folder / "pooler.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port}\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = plain\nauth_file = users\npool_mode = transaction\n"
            f"default_pool_size = {connections}\nquery_wait_timeout = {wait_seconds}\n"
        )
        command = [program, "--quiet", "pooler.ini"]
        with subprocess.Popen(command, cwd=self.folder, user=self._user) as pooler:
            try:
                wait_until(lambda: _listens(port))
                yield url.replace(f":{self.port}/", f":{port}/")
            finally:
                pooler.terminate()

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments]
        subprocess.run(command, cwd=self.folder, user=self._user, check=True, capture_output=True)


@contextmanager
def running():
    pytest.importorskip("psycopg", reason="the postgres extra is not installed")
    with tempfile.TemporaryDirectory(prefix="gridledger-pg-") as folder:
        server = Server(Path(folder))
        server.start()
        try:
            yield server
        finally:
            server.stop()
