"""`gridledger post`: files, or one event from options."""

import re
import textwrap
from pathlib import Path
from typing import Any

import click

from commands.catalog.event_groups import MAIN_TITLE, grouped
from commands.catalog.posting import PostFiles
from commands.cli.acting import action_command
from commands.cli.post_event import command_name, event_command
from commands.cli.repeated_options import refuse_repeats
from commands.intake.grid import key_of
from commands.intake.kinds import desk_types
from ledger.core.descriptions import summary
from ledger.core.errors import nearest


class _FilesOrEvent(click.Command):
    """Hands over to an event's own command if the first argument names one and is no file."""

    def make_context(
        self,
        info_name: str | None,
        args: list[str],
        parent: click.Context | None = None,
        **extra: Any,
    ) -> click.Context:
        first = next((arg for arg in args if arg != "--dry-run"), "")
        if not re.fullmatch(r"[A-Za-z][A-Za-z_-]{0,60}", first) or Path(first).is_file():
            return super().make_context(info_name, args, parent, **extra)
        if event_type := desk_types().get(key_of(first)):
            rest = list(args)
            rest.remove(first)
            name = f"{info_name} {command_name(event_type)}"
            command = event_command(event_type)
            refuse_repeats(command, rest, parent)
            return command.make_context(name, rest, parent, **extra)
        try:
            return super().make_context(info_name, args, parent, **extra)
        except click.NoSuchOption as error:
            hint = nearest(first, map(command_name, desk_types().values()))
            problem = f"There is no file or event {first!r}. {hint}".strip()
            raise click.UsageError(problem, error.ctx) from None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The main events come before the options, and the names of the others after them."""
        groups = grouped(desk_types().values())
        with formatter.section(MAIN_TITLE):
            formatter.write_dl(
                [(command_name(one), summary(one)) for one in groups.pop(MAIN_TITLE)]
            )
        super().format_options(ctx, formatter)
        for title, event_types in groups.items():
            with formatter.section(title):
                names, indent = ", ".join(map(command_name, event_types)), "  "
                lines = textwrap.wrap(names, formatter.width - len(indent), break_on_hyphens=False)
                formatter.write("".join(f"{indent}{line}\n" for line in lines))


_usual = action_command(PostFiles)
post = _FilesOrEvent(
    "post",
    params=_usual.params,
    callback=_usual.callback,
    help=f"{_usual.help}\n\nA dash is standard input. To post one event from options, name it in "
    "place of the files. Each event has its own --help, which describes its fields.",
    epilog=_usual.epilog,
)
