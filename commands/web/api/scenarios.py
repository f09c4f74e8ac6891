"""Reading a report with the events of a request's body tried."""

from fastapi import Request

from commands.catalog.action import Answering
from commands.catalog.values import File
from commands.web.access.reader import Reader
from ledger.core.caching import cached_property
from ledger.store.view import LogView


class ScenarioReader(Reader):
    """Its `position` and `hash` are those of the log that the events are tried on."""

    ANSWERS = Answering.options()
    not_for_the_report = tuple(one.key for one in ANSWERS)

    def __init__(self, request: Request, events: File) -> None:
        super().__init__(request)
        self.report_query, query, keys = self._query, request.query_params, self.not_for_the_report
        self.answers = {key: query.getlist(key) for key in keys if key in query}
        self._posted = self.ledger.view(self.report_query.get("known_at"))
        self.scenario = self.ledger.scenario(events, known_at=self.position, **self.answers)

    @cached_property
    def view(self) -> LogView:
        return self.scenario.view()

    @property
    def position(self) -> int:
        return self._posted.position

    @property
    def hash(self) -> str:
        return self._posted.hash
