"""`gridledger factors compute`."""

import inspect
from typing import Any

import click

from commands.actions.factors import compute_factors
from commands.catalog.factors import FILES, ComputeFactors
from commands.cli.acting import made
from commands.cli.common import example, format_option, show
from commands.cli.parameters import parameters_of


@click.command(
    "factors compute",
    params=parameters_of(ComputeFactors.options(), ["model"]),
    help=inspect.getdoc(ComputeFactors),
    epilog=example(f"factors compute {FILES}"),
)
@format_option
def compute(format_: str, **options: Any) -> None:
    show(compute_factors(made(ComputeFactors, options)), format_)
