"""Reading a report with the events of a request's body tried."""

from typing import Any

from commands.catalog.action import Answering
from commands.catalog.values import File
from commands.web.access.reader import DirectReader, Reader
from commands.web.paging import Page, page_of_report


class ScenarioReader(Reader):
    """Of the log that the events are tried on. Its query may answer their doubts."""

    ANSWERS = Answering.options()
    not_for_the_report = tuple(one.key for one in ANSWERS)


def page_with(
    events: File, answers: dict[str, Any], reader: Reader, report: str, query: dict[str, str]
) -> Page:
    """Nothing of it is shared, since the log's hash says nothing of these events."""
    scenario = reader.ledger.scenario(events, known_at=reader.position, **answers)
    page = page_of_report(DirectReader(reader.holder, query, scenario.view()), report, query)
    page.table.warnings += scenario.warnings
    return page._replace(next=page.next and page.next | answers | {"known_at": reader.position})
