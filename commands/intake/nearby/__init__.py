"""What stands near a value and changes its meaning, and values that cannot be what was meant.

A title may give a scale, a column a sign, and a cell's format a state. Every table passes through
`screen` before its rows are read, whatever it is a table of. What is certain is applied and noted.
The rest is raised as a doubt, with the change that `--apply` would make.
"""

from commands.intake.nearby import plausibility, signs, states, totals, units
from commands.intake.nearby.screening import Column, Question, Screening

__all__ = ["Column", "Question", "Screening", "screen"]


def screen(table: Screening) -> None:
    """Each step sees the values that the steps before it have left."""
    disagreeing = totals.disagreeing(table)
    for step in (
        states.leave_out_balances,
        plausibility.split_figures,
        plausibility.missing_values,
        plausibility.garbled_names,
        plausibility.swapped_dates,
        plausibility.order_of_dates,
        units.from_headings,
        units.from_columns,
        units.from_titles,
        units.from_formats,
        signs.from_columns,
        signs.from_titles,
        states.from_columns,
        states.from_appearance,
        plausibility.fractions_of_a_cent,
    ):
        step(table)
        table.drop_rows()
    totals.doubt_them(table, disagreeing)
