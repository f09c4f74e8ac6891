"""The web app with a token for each role, in this process or as a real server."""

import html
import os
import re
import signal
import subprocess
import threading
import time
from contextlib import contextmanager

import httpx
from starlette.testclient import TestClient

from commands.access import tokens
from commands.web.app import create_app
from commands.web.server import listening, server_for
from tests.support.cli import PROGRAM
from tests.support.events import ROOT


class Portal:
    def __init__(self, ledger, party="PS1", **settings):
        self.ledger = ledger
        self.app = create_app(ledger, **settings)
        self.tokens = {
            role: tokens.create(ledger, f"the {role}", role, party if role == "party" else None)[1]
            for role in tokens.ROLES
            if party or role != "party"
        }

    def client(self, role=None, app=None, **file_options):
        """A program with a role's token, or with none."""
        headers = {"Authorization": f"Bearer {self.tokens[role]}"} if role else {}
        return TestClient(app or self.app, headers=headers, follow_redirects=False, **file_options)

    def clerk(self, name):
        """A program with a new token of the desk."""
        self.tokens[name] = tokens.create(self.ledger, name, "desk")[1]
        return self.client(name)

    def browser(self, role, **file_options):
        """Signed in, with a cookie."""
        client = self.client(**file_options)
        assert client.post("/sign-in", data={"token": self.tokens[role]}).status_code == 303
        return client


def hidden_fields(response):
    return dict(re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', response.text))


def text_of(response, status=200):
    assert response.status_code == status, response.text
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", response.text)).split())


def links_in(response):
    found = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>', response.text)
    return {html.unescape(label): html.unescape(href) for href, label in found}


@contextmanager
def serving_here(app):
    """A real server on a loopback port, in a thread, so that a test can look inside it."""
    server = server_for(app, "127.0.0.1")
    with listening("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
                yield server, client
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def serving(db, log_path, *options, port=0, status=200):
    """`gridledger serve` on a free loopback port. Gives its URL, and stops it with Ctrl-C."""
    command = [*PROGRAM, "--db", str(db), "serve", "--port", str(port), *options]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    with log_path.open("w") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 60
        while not (found := re.search(r"http://\S+", log_path.read_text())):
            assert server.poll() is None, log_path.read_text()
            assert time.monotonic() < deadline, log_path.read_text()
            time.sleep(0.05)
        assert httpx.get(f"{found[0]}/sign-in", timeout=60, trust_env=False).status_code == status
        yield found[0]
    finally:
        server.send_signal(signal.SIGINT)
        try:
            server.wait(30)
        finally:
            server.kill()
    assert server.returncode == 0, log_path.read_text()
