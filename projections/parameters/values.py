"""The tariffs' constants as they stand on a day."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, NamedTuple

from ledger.core.days import date_of
from ledger.core.parameters import all_parameters
from ledger.parameters.aggregates import parameters_in
from ledger.store.view import LogView
from projections.report.options import today
from projections.report.table import Column, Prose, Table


class ParameterValue(NamedTuple):
    """Each row is one constant.

    Fields:
        parameter: `ParameterSet` knows the constant by this name.
        value: The constant has this value.
        since: The value has held since this day. It is blank for the tariff's own value.
        meaning: This says what the constant is.
    """

    parameter: str
    value: Decimal
    since: Annotated[dt.date | None, Column(optional=True)]
    clause: str
    meaning: Prose


def parameters(
    log: LogView, *, as_of: Annotated[dt.date | None, "On this day. Default: today."] = None
) -> Table[ParameterValue]:
    """Each tariff constant, with its value and clause. ParameterSet changes one from a date."""
    day, posted, rows = as_of.toordinal() if as_of else today(), parameters_in(log), []
    for name, parameter in all_parameters().items():
        setting = posted.setting(parameter, day)
        since = date_of(setting.since) if setting.position else None
        rows.append(ParameterValue(name, setting.value, since, parameter.clause, parameter.meaning))
    return Table(ParameterValue, rows, f"Parameters on {date_of(day)}")
