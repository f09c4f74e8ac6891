"""Running the command as a user does."""

import json
import shutil
import sys

import pytest
from click.testing import CliRunner

from commands.cli.main import cli

# For tests that need a process of their own.
PROGRAM = [sys.executable, "-m", "gridledger"]


class Cli:
    def __init__(self, db=None):
        self.db = db

    def __call__(self, *arguments, status=0, stdin=None):
        """Run in this process, and require an exit status. An unhandled error fails the test."""
        where = [] if self.db is None else ["--db", str(self.db)]
        result = CliRunner().invoke(
            cli, [*where, *map(str, arguments)], input=stdin, catch_exceptions=False
        )
        assert status in (None, result.exit_code), result.output
        return result

    def rows(self, *arguments):
        return json.loads(self(*arguments, "--format", "json").stdout)


def require_tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")
