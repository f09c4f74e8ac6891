"""Whether the caller of a request is still there, for work that takes long.

A route runs in a thread, which cannot hear its connection close. This middleware listens for that,
and work that only reads calls `check` now and then. A posting never does, so none is cut short.
"""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import anyio.to_thread
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class _Caller:
    def __init__(self) -> None:
        self.has_left = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._threads = anyio.to_thread.current_default_thread_limiter()

    def add_threads(self, count: int) -> None:
        def add() -> None:
            self._threads.total_tokens += count

        # The server may have stopped.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(add)


_caller: ContextVar[_Caller | None] = ContextVar("caller", default=None)


def check() -> None:
    """Raise ClientDisconnect if the caller has left."""
    if (caller := _caller.get()) and caller.has_left.is_set():
        raise ClientDisconnect


@contextmanager
def waiting() -> Iterator[None]:
    """The server has 40 threads for requests. One that only waits is not counted among them."""
    if (caller := _caller.get()) is None:
        yield
        return
    caller.add_threads(1)
    try:
        yield
    finally:
        caller.add_threads(-1)


class Presence:
    """ASGI middleware, inside the gate, which hands on a request's body as one message."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        unread, caller = [await receive()], _Caller()

        async def listen() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            caller.has_left.set()

        async def replay() -> Message:
            if unread:
                return unread.pop()
            await caller.has_left.wait()
            return {"type": "http.disconnect"}

        token, listening = _caller.set(caller), asyncio.create_task(listen())
        try:
            await self._app(scope, replay, send)
        finally:
            listening.cancel()
            _caller.reset(token)
