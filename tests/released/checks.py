"""What is asked of a released ledger of any format."""

import json

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect

from ledger.store import tables
from tests.support.released import RELEASED

# The manual's samples as they were when the ledgers were made from them. Never edit them.
SAMPLES = RELEASED / "samples"


def check_recorded_figures(cli, name, unpinned=lambda command, row: False):
    """Each command gives the rows that its release gave. They may have gained fields.

    A figure that the release got wrong is left out of its recorded row. `unpinned` picks the rows
    that may appear once it is right.
    """
    recorded = json.loads((RELEASED / f"{name}.figures.json").read_text())
    for command, released in recorded.items():
        rows = [row for row in cli.rows(*command.split()) if not unpinned(command, row)]
        for then, now in zip(released, rows, strict=True):
            assert then.items() <= now.items(), (command, then, now)


def check_posts_nothing(cli, *command):
    head = cli.rows("log")[-1]
    assert "Posted 0 events" in cli(*command).stdout, command
    assert cli.rows("log", "--after", head["position"]) == [], command


def check_tables_are_a_new_ledgers(database):
    with database.reading() as connection:
        if database.is_sqlite:
            inspector = inspect(connection)
            found = {
                name: [column["name"] for column in inspector.get_columns(name)]
                for name in inspector.get_table_names()
            }
            wanted = tables.metadata.tables.items()
            assert found == {tables.short_names(name): t.columns.keys() for name, t in wanted}
        else:
            assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
