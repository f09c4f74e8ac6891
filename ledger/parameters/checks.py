"""A later value of a parameter replaces the earlier, but not in one batch."""

from collections.abc import Iterator

from ledger.core.errors import quoted
from ledger.parameters.aggregates import ParametersAggregate
from ledger.parameters.events import PARAMETERS, RETIRED, ParameterSet
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.posting.objections import (
    agree_in_batch,
)


def check_parameters(parameters: ParametersAggregate, batch: Batch) -> Iterator[Objection]:
    yield from agree_in_batch(parameters, ParameterSet, "value", lambda e: (e.parameter, e.date))
    for entry, event in parameters.events(ParameterSet):
        if entry.source and (rule := RETIRED.get(event.parameter)):
            problem = f"There is no longer a parameter {quoted(event.parameter)}. {rule}"
            yield Objection(entry, "parameter", problem, "Leave this row out.")


CHECKS = [Check(PARAMETERS, check_parameters)]
