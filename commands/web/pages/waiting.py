"""Slow work on a page, with no script: the page is sent as far as it is ready, and then the rest.

While a job runs, each step of its progress is sent as a paragraph. The style sheet shows such a
paragraph only while nothing follows it.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, NamedTuple

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from commands.web.figures import presence
from commands.web.pages import site
from commands.web.problems import as_problem
from ledger.core.progress import watched

PATIENCE_SECONDS = 1.5
TICK_SECONDS = 0.5
# The second header tells nginx not to hold the first part back.
STREAMED = {"Content-Type": "text/html; charset=utf-8", "X-Accel-Buffering": "no"}


class Section(NamedTuple):
    """`label` is shown until `work` has given the template its context."""

    label: str
    template: str
    work: Callable[[], dict[str, Any]]


class Steps:
    """How far a request's work is. Work that only reads stops here if its caller has left."""

    def __init__(self, request: Request, label: str = "") -> None:
        self._request, self.label = request, label
        self._step: tuple[str, int, int] | None = None
        self._told = ""

    @property
    def heading(self) -> str:
        return self.label or "Getting that ready"

    def note(self, label: str, done: int, total: int) -> None:
        # The size of a job could tell a party of others' dealings.
        if self._request.state.holder.party is None:
            self._step = label, done, total
        if self._request.method == "GET":
            presence.check()

    def news(self) -> str:
        """A paragraph, or if nothing has changed, a space that keeps the connection open."""
        step, before = self._step or (self.heading, 0, 0), self._told
        self._told = site.html(self._request, "progress.html", step=step)
        return " " if self._told == before else self._told


def with_sections(
    request: Request, template: str, sections: list[Section], /, **context: Any
) -> Response:
    """The page at once, and then each section as it is worked out."""
    head, tail = in_two(request, template, **context)

    def chunks() -> Iterator[str]:
        yield head
        told = set()
        for label, name, work in sections:
            steps = Steps(request, label)
            job, seconds = _started(work, steps), 0.05
            while is_browser(request) and not wait([job], seconds).done:
                yield steps.news()
                seconds = TICK_SECONDS
            try:
                yield site.html(request, name, **context | job.result())
            except Exception as error:
                if (problem := as_problem(error)).message not in told:
                    told.add(problem.message)
                    yield site.html(request, "trouble.html", problem=problem)
        yield tail

    return StreamingResponse((part.encode("utf-8", "replace") for part in chunks()), 200, STREAMED)


def patiently(request: Request, label: str, work: Callable[[], Response]) -> Response:
    """What `work` answers. If it is slow, `patience` shows its progress under this label."""
    if steps := getattr(request.state, "steps", None):
        steps.label = label
    return work()


def in_two(request: Request, template: str, /, **context: Any) -> list[str]:
    """A page's head and tail, between which the rest is sent."""
    return site.html(request, template, **context).split("<!--rest-->")


def is_browser(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "")


def _started(work: Callable[[], dict[str, Any]], steps: Steps) -> Future[dict[str, Any]]:
    def watched_work() -> dict[str, Any]:
        with watched(steps.note):
            return work()

    thread = ThreadPoolExecutor(1)
    job = thread.submit(copy_context().run, watched_work)
    thread.shutdown(wait=False)
    return job
