"""Attachment Z2's reports and their explanations."""

from commands.catalog import Command, Link, Report, link
from commands.catalog.topics import CREDITS


def _explain(name: str, module: str, example: str) -> Report:
    function = f"projections.crediting.explain.{module}:explain_{name.replace('-', '_')}"
    return Report(f"explain {name}", function, f"--upgrade U1 {example}", "party")


def _account(report: str) -> Link:
    return link(report, "upgrade", "party")


CREDIT_LINE = link("explain credit", "upgrade", "month", "payer", "payee")

ENTRIES = [
    Command("net-rr", "commands.cli.net_rr:net_rr"),
    Report(
        "balances",
        "projections.subledger.balances:balances",
        "--as-of 2009-12-31",
        "party",
        title="Balances yet to recover",
        topic=CREDITS,
        of_accounts=True,
        rank=1,
        links={
            "funded": _account("statement"),
            "credits_paid": _account("statement"),
            "credits_received": _account("statement"),
            "balance": _account("statement"),
            "interest": _account("explain interest"),
            "rolled_in": _account("explain roll-in"),
            "written_off": _account("explain write-off"),
            "receivable": _account("aging"),
            "payable": _account("aging"),
        },
    ),
    Report(
        "balance-history",
        "projections.subledger.balance_history:balance_history",
        "--to 2009-12-31 --every year",
        "party",
        title="Balances over time",
        topic=CREDITS,
        of_accounts=True,
        links={"balance": link("statement", "upgrade", "party", to="date")},
    ),
    Report(
        "credits",
        "projections.crediting.credits:credits",
        "--from 2009-01 --to 2009-03",
        "party",
        title="Credits due each month",
        topic=CREDITS,
        of_accounts=True,
        links={"amount": CREDIT_LINE},
    ),
    Report(
        "flows",
        "projections.crediting.net_rr:flows",
        "--as-of 2009-06-30",
        "party",
        title="Who pays whom in a year",
        topic=CREDITS,
        of_accounts=True,
        # The year's amount is a step on the way to a month's credit.
        links={"amount": link("explain credit", "upgrade", "payer", "payee")},
    ),
    Report(
        "net-rr",
        "projections.crediting.net_rr:net_rr",
        "--as-of 2009-06-30",
        "party",
        title="Shares of the revenue requirement",
        topic=CREDITS,
        of_accounts=True,
        links={
            "share": _account("explain net-rr"),
            "net_rr": _account("explain net-rr"),
            "pays": _account("flows"),
            "receives": _account("flows"),
        },
    ),
    Report(
        "shares",
        "projections.crediting.upgrade_history:shares",
        "--upgrade U1",
        "party",
        title="Shares over time",
        topic=CREDITS,
        of_accounts=True,
        links={"net_rr": link("explain net-rr", "upgrade", "party", as_of="to")},
    ),
    Report(
        "timeline",
        "projections.crediting.upgrade_history:timeline",
        "--upgrade U1",
        "party",
        title="An upgrade’s timeline",
        topic=CREDITS,
        of_accounts=True,
    ),
    Report(
        "service-life",
        "projections.crediting.service_life:service_life",
        "--upgrade U1",
        "party",
        title="When crediting ends",
        topic=CREDITS,
        of_accounts=True,
    ),
    Report(
        "repayment",
        "projections.forecast.schedule:repayment",
        "--as-of 2009-12-31",
        "party",
        title="Repayment of a generator’s advance",
        topic=CREDITS,
    ),
    Report(
        "variance",
        "projections.crediting.variance:variance",
        "--party PS1 --from 2009-01-01 --as-of 2009-12-31",
        "party",
        title="Due against received",
        topic=CREDITS,
        of_accounts=True,
        links=dict.fromkeys(
            ("due", "received", "difference"), link("explain variance", "upgrade", "party", "date")
        ),
    ),
    Report(
        "explain variance",
        "projections.crediting.variance:explain_variance",
        "--upgrade U1 --party PS1 --date 2009-03-31",
        "party",
    ),
    _explain("net-rr", "net_rr", "--party A --as-of 2009-06-30"),
    _explain("founding-charge", "founding_charge", "--party A --month 2009-03"),
    _explain("interest", "interest", "--party PS1 --quarter 2009Q1"),
    _explain("write-off", "ending", "--party PS1"),
    _explain("roll-in", "ending", "--party PS1"),
]
