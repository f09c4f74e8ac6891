"""`gridledger post`: files, or one event from options."""

import re
from pathlib import Path
from typing import Any

import click

from commands.catalog.posting import PostFiles
from commands.cli.acting import action_command
from commands.cli.post_event import command_name, event_command
from commands.cli.repeated_options import refuse_repeats
from commands.intake.grid import key_of
from commands.intake.kinds import desk_types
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

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Events, each with its own --help"):
            formatter.write_dl(
                [
                    (command_name(event_type), event_command(event_type).get_short_help_str(68))
                    for event_type in desk_types().values()
                ]
            )
        super().format_epilog(ctx, formatter)


_usual = action_command(PostFiles)
post = _FilesOrEvent(
    "post",
    params=_usual.params,
    callback=_usual.callback,
    help=f"{_usual.help}\n\nA dash is standard input. To post one event from options, name it in "
    "place of the files.",
    epilog=_usual.epilog,
)
