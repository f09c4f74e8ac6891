"""The `gridledger` command: finds the subcommand, and turns refusals into exit status 1."""

import errno
import gc
import io
import sys
from pkgutil import resolve_name
from typing import Any

import click

from commands import catalog
from commands.cli.overview import LINES, Family, write_commands
from commands.cli.progress import progress_bar
from commands.cli.repeated_options import refuse_repeats
from ledger.core.errors import LedgerError, nearest

_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_HELP = """A ledger of revenue credits for grid upgrades, under SPP's Attachment Z2.

\b
Example:
  gridledger demo
  gridledger post events.csv
  gridledger balances --as-of 2009-12-31

Every command has its own --help, which also lists any second words that it takes.
"""
_HELP_OPTIONS = ["-h", "--help"]


class _Catalogued(click.Group):
    """Loads a command only when it is asked for. Names may be of two words."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from commands.catalog.action import COMMAND_LINE

        made = (name for name, one in catalog.actions().items() if COMMAND_LINE in one.front_ends)
        return sorted({*catalog.commands(), *catalog.reports(), *made})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in catalog.commands():
            command: click.Command = resolve_name(catalog.commands()[cmd_name].command)
            return command
        if cmd_name in catalog.reports():
            from commands.cli.reporting import report_command

            return report_command(catalog.reports()[cmd_name])
        if cmd_name in catalog.actions() and cmd_name in self.list_commands(ctx):
            from commands.cli.acting import action_command

            return action_command(catalog.actions()[cmd_name])
        if not (members := self._members(ctx, cmd_name)):
            return None
        epilog = f"\b\nExample:\n  gridledger {cmd_name} {next(iter(members))} --help"
        return Family(cmd_name, members, help=LINES.get(cmd_name), epilog=epilog)

    def _members(self, ctx: click.Context, word: str) -> dict[str, click.Command]:
        """The commands of two words that start with this one, by their second."""
        family = [name for name in self.list_commands(ctx) if name.startswith(f"{word} ")]
        return {name.split()[1]: c for name in family if (c := self.get_command(ctx, name))}

    def _with_members(self, ctx: click.Context, name: str, own: click.Command) -> click.Command:
        """For the help of a word such as `forecast`, which is a command and also starts others."""
        if isinstance(own, Family) or not (members := self._members(ctx, name)):
            return own
        return Family(
            name,
            members,
            params=own.params,
            help=own.help,
            epilog=own.epilog,
            subcommand_metavar="",
        )

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        words = 2 if " ".join(args[:2]) in names and len(args) > 1 else 1
        name = " ".join(args[:words])
        if (command := self.get_command(ctx, name)) is None:
            ctx.fail(f"There is no command {name!r}. {nearest(name, names)}".strip())
        refuse_repeats(command, args[words:], ctx)
        if len(args) == 2 and args[1] in _HELP_OPTIONS:
            command = self._with_members(ctx, name, command)
        return name, command, args[words:]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        refuse_repeats(self, args, ctx)
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_commands(self, ctx, formatter)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with progress_bar():
                return super().invoke(ctx)
        except LedgerError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            # A pipe that `head` has closed is no trouble, unless it was to tell of a posting.
            is_untold = error.errno == errno.EPIPE and "receipt" in ctx.meta
            if error.filename or not (is_untold or error.errno in _NO_ROOM):
                raise
            raise click.ClickException(_output_failed(ctx, error)) from None


def _output_failed(ctx: click.Context, error: OSError) -> str:
    from commands.cli.receipt import what_was_done

    # Or Python would try the rest again on its way out.
    sys.stdout = io.StringIO()
    done = what_was_done(ctx.meta["receipt"]) if "receipt" in ctx.meta else ()
    return "\n".join([f"The output cannot be written: {error.strerror}.", *done])


@click.group(
    "gridledger",
    cls=_Catalogued,
    help=_HELP,
    context_settings={"help_option_names": _HELP_OPTIONS, "max_content_width": 100},
)
@click.option(
    "--db",
    metavar="PATH_OR_URL",
    help="The ledger: a file, or postgresql://... Default: $GRIDLEDGER_DB, else gridledger.db.",
)
@click.option(
    "--user",
    metavar="NAME",
    help="Who is posting, for the log. Default: $GRIDLEDGER_USER, else your login.",
)
@click.version_option(package_name="gridledger", prog_name="gridledger")
def cli(db: str | None, user: str | None) -> None:
    """Subcommands read these options through `commands.cli.common.open_ledger`."""


def main() -> None:
    # Large jobs make millions of objects and almost no cycles, so collect them seldom.
    gc.set_threshold(10_000_000, 50, 100)
    # The thread that stores events needs the interpreter often, and only for an instant.
    sys.setswitchinterval(0.0005)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        cli(prog_name="gridledger")
    finally:
        # Or Python would go over every object once more on its way out.
        gc.freeze()
