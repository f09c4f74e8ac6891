"""What is asked of a released ledger of any format."""

import json
from pathlib import Path

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect

from ledger.store import tables


def check_recorded_figures(cli, name):
    """Each command gives the rows that its release gave. They may have gained fields."""
    recorded = json.loads((Path(__file__).parent / f"{name}.figures.json").read_text())
    for command, released in recorded.items():
        for then, now in zip(released, cli.rows(*command.split()), strict=True):
            assert then.items() <= now.items(), (command, then, now)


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
