"""Estimates of what is still to come."""

from commands.catalog import Command, Report, link, link_by
from commands.catalog.topics import LOOK_AHEAD

_START = "--as-of 2009-12-31"

ENTRIES = [
    Report(
        "forecast",
        "projections.forecast.endings:forecast",
        f"{_START} --rate-percent 7",
        "party",
        title="How each account will end",
        topic=LOOK_AHEAD,
    ),
    Report(
        "forecast value",
        "projections.forecast.value:forecast_value",
        f"--discount-percent 8 --party PS1 {_START}",
        "party",
        title="What the credits are worth",
        topic=LOOK_AHEAD,
        links={
            "cash": link("forecast cash", "upgrade", "party"),
            "present_value": link("explain value", "upgrade", "party"),
        },
    ),
    Report(
        "upcoming",
        "projections.forecast.upcoming:upcoming",
        f"--months 120 {_START}",
        "party",
        title="What is coming",
        topic=LOOK_AHEAD,
        links={"amount": link_by("projections.forecast.upcoming:source_of")},
    ),
    Report(
        "forecast cash",
        "projections.forecast.value:forecast_cash",
        f"--party PS1 {_START}",
        "party",
        title="Cash to come, by year or by day",
        topic=LOOK_AHEAD,
    ),
    Report(
        "forecast credits",
        "projections.forecast.credits:forecast_credits",
        f"--party A {_START}",
        "party",
        title="Credits to come, by year",
        topic=LOOK_AHEAD,
    ),
    Report(
        "forecast flows",
        "projections.forecast.credits:forecast_flows",
        f"--party A {_START}",
        "party",
        title="Who will pay whom, by year",
        topic=LOOK_AHEAD,
    ),
    Report(
        "forecast request",
        "commands.actions.trial:forecast_request",
        f"--upgrade U1 --impact-mw 10 --from 2010-01-01 {_START}",
        "party",
        title="Try a request for service",
        topic=LOOK_AHEAD,
    ),
    Report(
        "forecast roll-in",
        "projections.forecast.endings:forecast_roll_in",
        f"--on 2015-01-01 {_START}",
        "party",
        title="What a roll-in would pay",
        topic=LOOK_AHEAD,
    ),
    Report(
        "explain value",
        "projections.forecast.explanation:explain_value",
        f"--upgrade U1 --party PS1 --discount-percent 8 {_START}",
        "party",
    ),
    # The command line adds the files of --with and --case. Text from the web never names one.
    Command("forecast", "commands.cli.forecast:forecast"),
    Command("forecast value", "commands.cli.forecast:value"),
    Command("forecast cash", "commands.cli.forecast:cash"),
    Command("forecast request", "commands.cli.forecast:request"),
    Command("upcoming", "commands.cli.forecast:upcoming"),
    Command("repayment", "commands.cli.forecast:repayment"),
    Command("explain value", "commands.cli.forecast:explain_value"),
    Command("forecast roll-in", "commands.cli.forecast:roll_in"),
    Command("forecast credits", "commands.cli.forecast:credits"),
    Command("forecast flows", "commands.cli.forecast:flows"),
    Command("forecast changes", "commands.cli.forecast:changes"),
]
