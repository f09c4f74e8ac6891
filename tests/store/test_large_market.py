"""A tenth of the invented market, which is large enough for a replay to use every core."""

import json
import os
import subprocess

import pytest

from commands.output.tables.data import json_row
from projections.crediting.balances import balances
from scripts.market import LAST_DAY, write_market
from tests.support.cli import PROGRAM
from tests.support.events import ROOT

pytestmark = pytest.mark.slow


def test_a_replay_on_every_core_equals_each_upgrade_settled_alone(ledger, db, tmp_path):
    assert len(ledger.post_files(*write_market(tmp_path, scale=0.1)).positions) == 100_000
    # A process of its own, because one with several threads does not fork.
    replayed = subprocess.run(
        [*PROGRAM, "--db", db, "replay", "--as-of", str(LAST_DAY), "--format", "json"],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=True,
    )
    alone = [
        json_row(row)
        for number in range(1, 17)
        for row in balances(ledger.view(cache="off"), as_of=LAST_DAY, upgrade=f"UP-{number:03}")
    ]
    assert len({row["upgrade"] for row in alone}) == 16
    assert json.loads(replayed.stdout) == alone
    assert "rebuilt" not in replayed.stderr
    # The checkpoints that the workers sent back give the same again.
    assert [json_row(row) for row in ledger.balances(LAST_DAY)] == alone
