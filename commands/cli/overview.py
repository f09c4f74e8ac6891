"""The list of commands in `gridledger --help`, by who uses them."""

import click

_SECTIONS = {
    "To begin": "demo init migrate template",
    "Reports": "net-rr flows credits balances service-life shares timeline readings",
    "For the desk": "post correct reverse review close send bank payout accounts "
    "invoice payouts plans unpaid invoices pay resettlement aging interest factors",
    "For sponsors": "statement forecast serve token person",
    "For auditors": "log explain replay steps diff verify reconcile trial-balance export "
    "sources backup restore",
}
_REST = "Other tariffs"


def write_commands(group: click.Group, ctx: click.Context, formatter: click.HelpFormatter) -> None:
    """One line for each first word, with the second words that may follow it."""
    families: dict[str, list[str]] = {}
    for name in group.list_commands(ctx):
        word, _, second = name.partition(" ")
        families.setdefault(word, []).append(second)
    sections = {title: words.split() for title, words in _SECTIONS.items()}
    sections[_REST] = sorted(families.keys() - {w for words in sections.values() for w in words})
    for title, words in sections.items():
        with formatter.section(title):
            formatter.write_dl([(w.ljust(13), _summary(group, ctx, w, families[w])) for w in words])


def _summary(group: click.Group, ctx: click.Context, word: str, seconds: list[str]) -> str:
    more = ", ".join(filter(None, seconds))
    command = group.get_command(ctx, word) if "" in seconds else None
    if command is None:
        return f"Followed by one of: {more}."
    return command.get_short_help_str(200) + (f" Or followed by: {more}." if more else "")
