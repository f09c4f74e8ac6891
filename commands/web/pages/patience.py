"""Progress in place of any page or file that is slow to come, with no script.

If a browser has had no answer after a second and a half, it is sent the top of a page, and then a
paragraph for each step of the work. What follows depends on the answer, when that comes:

    a page        its content, which hides the progress
    a redirect    a tag that takes the browser there
    a file        a tag that asks for the same address again, where the file then waits
"""

import asyncio
import re
import tempfile
import time
from collections import OrderedDict
from contextlib import suppress
from typing import IO, NamedTuple

from fastapi import Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from commands.web.access.gate import API
from commands.web.pages import downloads, site, waiting
from commands.web.problems import as_problem
from ledger.core.progress import watched

_ABOVE_THE_CONTENT = re.compile(rb"\A.*?<main[^>]*>", re.DOTALL)
_MOST_FILES, _FILE_SECONDS = 16, 60


class _File(NamedTuple):
    content: IO[bytes]
    headers: Headers
    made_at: float


class Patience:
    """ASGI middleware. A form's answer shows progress only if its route asks, with `patiently`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        # By token and address, oldest first.
        self._files: OrderedDict[tuple[int, str], _File] = OrderedDict()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        holder = request.state.holder
        if not (holder and waiting.is_browser(request)) or scope["path"].startswith(API):
            await self._app(scope, receive, send)
            return
        self._drop_old_files()
        key = holder.token, _address_of(request)
        if request.method == "GET" and (file := self._files.pop(key, None)):
            await downloads.from_file(file.content, file.headers)(scope, receive, send)
            return
        wait = _Wait(request, send)
        try:
            with watched(wait.steps.note):
                await self._app(scope, receive, wait.send)
        except Exception as error:
            if not await wait.end():
                raise
            await site.problem_page(request, as_problem(error))(scope, receive, wait.send)
        finally:
            await wait.end()
        if wait.file:
            self._files[key] = wait.file
            await wait.lead_to(_address_of(request), is_file=True)

    def _drop_old_files(self) -> None:
        for key, file in [*self._files.items()]:
            if len(self._files) > _MOST_FILES or file.made_at < time.monotonic() - _FILE_SECONDS:
                self._files.pop(key).content.close()


class _Wait:
    """One request's wait. Until progress has been shown, its answer passes through untouched."""

    def __init__(self, request: Request, send: Send) -> None:
        self._request, self._send = request, send
        self.steps = request.state.steps = waiting.Steps(request)
        self.file: _File | None = None
        self._headers, self._tail, self._is_first_part = Headers(), "", True
        self._is_answered = asyncio.Event()
        self._showing = asyncio.create_task(self._show_progress())

    async def end(self) -> bool:
        """Whether progress was shown."""
        self._is_answered.set()
        return await self._showing

    async def send(self, message: Message) -> None:
        if not await self.end():
            await self._send(message)
        elif message["type"] == "http.response.start":
            self._headers = Headers(raw=message["headers"])
        elif "location" in self._headers:
            await self.lead_to(self._headers["location"])
        elif "content-disposition" in self._headers:
            content = self.file.content if self.file else tempfile.TemporaryFile()  # noqa: SIM115
            content.write(message["body"])
            self.file = _File(content, self._headers, time.monotonic())
        else:
            if self._is_first_part:
                message = {**message, "body": _ABOVE_THE_CONTENT.sub(b"", message["body"])}
            self._is_first_part = False
            await self._send(message)

    async def lead_to(self, target: str, *, is_file: bool = False) -> None:
        onward = site.html(self._request, "onward.html", target=target, is_file=is_file)
        await self._write(onward + self._tail, is_last=True)

    async def _show_progress(self) -> bool:
        request, steps = self._request, self.steps
        if await self._is_answered_within(waiting.PATIENCE_SECONDS):
            return False
        while request.method != "GET" and not steps.label:
            if await self._is_answered_within(waiting.TICK_SECONDS):
                return False
        head, self._tail = waiting.in_two(request, "working.html", label=steps.heading)
        headers = [*Headers(waiting.STREAMED).raw]
        await self._send({"type": "http.response.start", "status": 200, "headers": headers})
        await self._write(head + steps.news())
        while not await self._is_answered_within(waiting.TICK_SECONDS):
            await self._write(steps.news())
        return True

    async def _is_answered_within(self, seconds: float) -> bool:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_answered.wait(), seconds)
        return self._is_answered.is_set()

    async def _write(self, text: str, *, is_last: bool = False) -> None:
        body = text.encode("utf-8", "replace")
        await self._send({"type": "http.response.body", "body": body, "more_body": not is_last})


def _address_of(request: Request) -> str:
    return site.url(request.scope["path"], **request.query_params)
