"""A real mail server on loopback, which can be told to refuse, to hang up or to wait."""

import asyncio
import email
import email.policy
import ssl
import threading
from base64 import b64decode
from contextlib import contextmanager
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.servers import free_port

MONTH = "2007-01"
TOKEN = "invented-token"


class Mailbox:
    """`refusing`, `dropping` and `holding` are sets of addresses."""

    def __init__(self):
        self.taken, self.messages, self.logins = [], [], 0
        self.refusing, self.refusal = set(), "450 Try later"
        self.dropping, self.holding, self.let_go = set(), set(), threading.Event()
        self.login_refusal = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusing:
            return self.refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.taken += envelope.rcpt_tos
        self.messages.append(parsed(envelope.content))
        while self.holding & {*envelope.rcpt_tos} and not self.let_go.is_set():
            await asyncio.sleep(0.01)
        if self.dropping & {*envelope.rcpt_tos}:
            server.transport.abort()
        return "250 OK"

    def log_in(self, server, session, envelope, mechanism, given):
        self.logins += 1
        right = (given.login, given.password) == (b"desk", b"secret") and not self.login_refusal
        return AuthResult(success=right, handled=False, message=self.login_refusal)


class TokenMailbox(Mailbox):
    """It answers as Microsoft 365 is documented to."""

    async def auth_XOAUTH2(self, server, arguments):
        right = b64decode(arguments[1]) == f"user=desk\1auth=Bearer {TOKEN}\1\1".encode()
        refusal = None if right else "535 5.7.3 Authentication unsuccessful"
        return AuthResult(success=right, handled=False, message=refusal)


@contextmanager
def server(certificate, scheme="smtp", *, by_token=False, **options):
    box, port = TokenMailbox() if by_token else Mailbox(), free_port()
    options |= {"auth_require_tls": False, "server_hostname": "test", "authenticator": box.log_in}
    if by_token:
        options |= {"auth_exclude_mechanism": ["PLAIN", "LOGIN"], "auth_required": True}
    if certificate:
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(*certificate)
        options["tls_context" if scheme == "smtp" else "ssl_context"] = context
    controller = Controller(box, "127.0.0.1", port, **options)
    controller.start()
    try:
        yield box, f"{scheme}://desk@127.0.0.1:{port}"
    finally:
        box.let_go.set()
        controller.stop()


def parsed(content):
    return email.message_from_bytes(content, policy=email.policy.default)


def read(path):
    return parsed(Path(path).read_bytes())
