"""Slow work on a page, with no script: the page is sent as far as it is ready, and then the rest.

While a job runs, each step of its progress is sent as a paragraph. The style sheet shows such a
paragraph only while nothing follows it.
"""

import re
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from commands.web.pages import site
from commands.web.problems import as_problem
from ledger.core.progress import watched

PATIENCE_SECONDS = 1.5
_TICK_SECONDS = 0.5
_REST = "<!--rest-->"
_MAIN = re.compile(r"<main[^>]*>(.*)</main>", re.DOTALL)


class Section(NamedTuple):
    """`label` is shown until `work` has given the template its context."""

    label: str
    template: str
    work: Callable[[], dict[str, Any]]


class _Job:
    """It runs to its end even if the caller leaves, so a posting is never cut short."""

    def __init__(self, label: str, work: Callable[[], Any]) -> None:
        self.step = self._start = label, 0, 0
        self.future: Future[Any] = Future()
        threading.Thread(target=self._run, args=(work,)).start()

    def _run(self, work: Callable[[], Any]) -> None:
        try:
            with watched(lambda *step: setattr(self, "step", step)):
                self.future.set_result(work())
        except Exception as error:
            self.future.set_exception(error)

    def ends_within(self, seconds: float) -> bool:
        return bool(wait([self.future], seconds).done)

    def progress(self, request: Request) -> Iterator[str]:
        told = None
        while is_browser(request) and not self.ends_within(_TICK_SECONDS if told else 0.05):
            # The size of a job could tell a party of others' dealings.
            step = self._start if request.state.holder.party else self.step
            yield " " if step == told else site.html(request, "progress.html", step=step)
            told = step


def with_sections(
    request: Request, template: str, sections: list[Section], /, **context: Any
) -> Response:
    """The page at once, and then each section as it is worked out."""
    head, tail = site.html(request, template, **context).split(_REST)

    def chunks() -> Iterator[str]:
        yield head
        told = set()
        for label, name, work in sections:
            job = _Job(label, work)
            yield from job.progress(request)
            try:
                yield site.html(request, name, **context | job.future.result())
            except Exception as error:
                if (problem := as_problem(error)).message not in told:
                    told.add(problem.message)
                    yield site.html(request, "trouble.html", problem=problem)
        yield tail

    return _streamed(chunks())


def patiently(request: Request, label: str, work: Callable[[], Response]) -> Response:
    """What `work` answers. If it is slow, a browser sees its progress, and then that answer."""
    if not is_browser(request):
        return work()
    job = _Job(label, work)
    if job.ends_within(PATIENCE_SECONDS):
        answer: Response = job.future.result()
        return answer
    head, tail = site.html(request, "working.html", label=label).split(_REST)

    def chunks() -> Iterator[str]:
        yield head
        yield from job.progress(request)
        try:
            answer = job.future.result()
        except Exception as error:
            answer = site.problem_page(request, as_problem(error))
        if main := _MAIN.search(bytes(answer.body).decode()):
            yield main[1]
        else:
            yield site.html(request, "onward.html", target=answer.headers["location"])
        yield tail

    return _streamed(chunks())


def is_browser(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "")


def _streamed(chunks: Iterator[str]) -> Response:
    content = (chunk.encode("utf-8", "replace") for chunk in chunks)
    # The header tells nginx not to hold the first part back.
    return StreamingResponse(content, 200, {"X-Accel-Buffering": "no"}, "text/html")
