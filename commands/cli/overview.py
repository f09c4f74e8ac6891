"""The lists of commands in `--help`: all of them by task, and those that share a first word."""

from collections.abc import Iterable

import click

# Each line fits beside its command in 80 columns.
SECTIONS = {
    "Each month, in this order": {
        "post": "Record the month's events from files, or type one in.",
        "review": "See what differs from last month, and sign it off.",
        "close": "Close the month, and issue its invoices.",
        "send": "Mail each party its invoice and its statement.",
        "bank import": "Record the cash that came in, from the bank's report.",
        "payout": "Pay the credits that are funded, and list the sums to send.",
        "accounts": "Show what each party owes, and what is overdue.",
        "gl": "Show or book the month's entry for the general ledger.",
    },
    "To begin": {
        "demo": "Build a sample ledger, and show its main reports.",
        "init": "Create an empty ledger with FERC's interest rates.",
        "template": "Write a blank spreadsheet for a type of event.",
        "serve": "Run the web portal and the JSON API.",
    },
    "Credits and balances": {
        "net-rr": "Show each party's share of the revenue requirement.",
        "balances": "Show what each party has left to recover, with interest.",
        "balance-history": "Show each balance at every month, quarter or year end.",
        "statement": "Show or write one party's statement.",
        "credits": "List the credits that fell due each month.",
        "flows": "Show who pays whom in a year.",
        "shares": "Show how each party's share changed over time.",
        "timeline": "List what has happened to each upgrade.",
        "service-life": "Show when crediting ends, and why.",
        "variance": "Compare what was due with what was received.",
        "repayment": "Show the schedule that repays a generator's advance.",
        "forecast": "Estimate when each party is repaid and what that is worth.",
        "upcoming": "List what ends or falls due in the next months.",
    },
    "Invoices and cash": {
        "invoice": "Show or write a party's invoice for a month.",
        "invoices": "List the credits that each close invoiced.",
        "bill": "Show a customer's charges for a month, as now known.",
        "unpaid": "Show who owes whom the credits that are unpaid.",
        "aging": "Show how long credits have been unpaid.",
        "plans": "List the instalments of each payment plan.",
        "payouts": "List the sums that payouts have listed for sending.",
        "pay": "Record credits that were paid straight to the payee.",
        "bank": "Work with the bank's statement and its lines.",
    },
    "When something is wrong": {
        "correct": "Change some fields of a posted event.",
        "reverse": "Void posted events. The log keeps them.",
        "resettlement": "Show what corrections have changed in closed months.",
        "disputes": "List the disputes of invoices, and what each holds back.",
        "bad-debt": "Give up on what a party owes, and say who bears it.",
        "reissue": "Issue an invoice again, with today's name and address.",
    },
    "For controllers": {
        "roll-forward": "Show how each balance moved from one day to another.",
        "trial-balance": "Show each double-entry account's debit or credit.",
    },
    "For auditors": {
        "log": "List every event, with who posted it and when.",
        "explain": "Show how a figure was worked out, step by step.",
        "verify": "Check that no event was changed and the books balance.",
        "replay": "Work the balances out again from the first event.",
        "steps": "Show what each event changed for a party or an upgrade.",
        "diff": "Show which figures moved between two points in the log.",
        "reconcile": "Compare someone else's figures with the ledger's.",
        "opening": "Show the totals that were brought forward from old books.",
        "export": "Write the log, the books or a period's evidence to a file.",
        "sources": "List, fetch or erase the files that were posted.",
    },
    "Rates and rules": {
        "interest": "List or import interest rates, or work out interest.",
        "factors": "Show, import or compute response factors.",
        "readings": "Show how the ledger reads each disputed clause.",
        "parameters": "List the tariffs' constants and their values.",
    },
    "Other tariffs": {
        "allocate": "Show who bears an upgrade's cost (Attachments J and Z1).",
        "atc": "Show a path's available transfer capability.",
        "imbalance": "Import meter data, and price energy imbalance.",
        "rto": "Work out RTO West's rates and charges.",
    },
    "Administration": {
        "token": "Create, list or revoke tokens for the portal and the API.",
        "person": "Grant, list or revoke access by company sign-in.",
        "backup": "Copy the whole ledger to a file.",
        "restore": "Fill an empty ledger from a backup or an exported log.",
        "migrate": "Bring an older ledger to this release's storage format.",
    },
}
LINES = {name: line for lines in SECTIONS.values() for name, line in lines.items()}
_WIDTH = max(map(len, LINES))


class Family(click.Group):
    """The commands that share a first word."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = [(f"{self.name} {word}", first_sentence(c)) for word, c in self.commands.items()]
        _write_section(formatter, "Commands, each with its own --help", rows)


def first_sentence(command: click.Command) -> str:
    """Whole, where click would cut it to fit one line."""
    return command.get_short_help_str(limit=len(command.help or "") + 1)


def write_commands(group: click.Group, ctx: click.Context, formatter: click.HelpFormatter) -> None:
    """A command that no section has yet comes last, with the first sentence of its own help."""
    for title, lines in SECTIONS.items():
        _write_section(formatter, title, lines.items())
    words = {name.split()[0] for name in group.list_commands(ctx)} - LINES.keys()
    if rest := [(w, first_sentence(c)) for w in sorted(words) if (c := group.get_command(ctx, w))]:
        _write_section(formatter, "Other commands", rest)


def _write_section(
    formatter: click.HelpFormatter, title: str, rows: Iterable[tuple[str, str]]
) -> None:
    with formatter.section(title):
        formatter.write_dl([(name.ljust(_WIDTH), line) for name, line in rows])
