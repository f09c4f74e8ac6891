"""A real OpenID Connect provider on loopback: npm's oidc-provider."""

import subprocess
from contextlib import contextmanager

import pytest

from commands.access.settings import Settings
from tests.support.cli import require_tool
from tests.support.events import ROOT

FOLDER = ROOT / "tests" / "web" / "provider"
# With characters that must be escaped on the way to the provider.
CLIENT_SECRET = "invented+client%20secret:/="


@contextmanager
def providing(portal_url, *flavour):
    """Gives the settings for a portal at that address."""
    node = require_tool("node")
    if not (FOLDER / "node_modules" / "oidc-provider").is_dir():
        pytest.skip("oidc-provider is not installed: run `npm ci --prefix tests/web/provider`")
    command = [node, FOLDER / "provider.mjs", f"{portal_url}/sign-in/return", CLIENT_SECRET]
    command += flavour
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        issuer = next(line.split()[1] for line in process.stdout if line.startswith("issuer "))
        yield Settings(issuer, "portal", CLIENT_SECRET, portal_url)
