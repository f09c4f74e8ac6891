"""Where a message goes: into a folder as an .eml file, or to a mail server over TLS."""

import os
import smtplib
import ssl
from collections.abc import Sequence
from contextlib import suppress
from email.message import EmailMessage
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from commands.output.files import replacing
from commands.output.mail_sign_in import PASSWORD, CannotSignIn, SignIn
from ledger.core.errors import LedgerError
from ledger.core.wording import Message, Option

SENT, FAILED, MAYBE_SENT = "sent", "failed", "may have been sent"
# As it travels, with its files encoded. Few mail servers take less.
MOST_BYTES = 10_000_000
_SMTP = Option("smtp")
_PORTS = {"smtp": 587, "smtps": 465}
_TIMEOUT_SECONDS = 60


class Outcome(NamedTuple):
    """What became of a message for one recipient. `detail` is the file written, or the trouble."""

    state: str
    detail: str = ""


class Mail(NamedTuple):
    """`name` is that of its file, without .eml."""

    name: str
    message: EmailMessage
    recipients: Sequence[str]

    def as_draft(self) -> bytes:
        """Outlook opens it with a Send button."""
        return b"X-Unsent: 1\r\n" + self.message.as_bytes()


class Folder:
    kind = "outbox"

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def most_bytes(self) -> int:
        return MOST_BYTES

    def deliver(self, mail: Mail) -> dict[str, Outcome]:
        path = self._folder / f"{mail.name}.eml"
        outcome = Outcome(SENT, str(path))
        try:
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            with replacing(path) as out:
                out.buffer.write(mail.as_draft())
        except OSError as error:
            outcome = Outcome(
                FAILED, f"The folder {self._folder} cannot be made: {error.strerror}."
            )
        except LedgerError as error:
            outcome = Outcome(FAILED, str(error))
        return dict.fromkeys(mail.recipients, outcome)

    def close(self) -> None:
        """Nothing is held open."""


class Smtp:
    """smtp:// starts TLS after the greeting, and smtps:// at once. Nothing is sent in clear."""

    kind = "smtp"

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            self._host, self._port = parts.hostname or "", parts.port or _PORTS[parts.scheme]
            if parts.scheme not in _PORTS or not self._host.encode("idna"):
                raise ValueError
        except (ValueError, KeyError):
            remedy = Message("Write {} as smtp://USER@HOST:PORT, or with smtps://.", _SMTP)
            raise LedgerError(remedy) from None
        if parts.password is not None:
            raise LedgerError(
                Message("Leave the password out of {}. Put it in ${}.", _SMTP, PASSWORD)
            )
        self._at_once = parts.scheme == "smtps"
        self._sign_in = SignIn(unquote(parts.username or ""), os.environ)
        self._server: smtplib.SMTP | None = None
        self._unreachable = ""

    def most_bytes(self) -> int:
        server = self._connected()
        stated = server.esmtp_features.get("size", "") if server else ""
        return min(MOST_BYTES, int(stated) if stated.isdecimal() and int(stated) else MOST_BYTES)

    def deliver(self, mail: Mail) -> dict[str, Outcome]:
        if (server := self._connected()) is None:
            return dict.fromkeys(mail.recipients, Outcome(FAILED, self._unreachable))
        content, refused, is_under_way = mail.message.as_bytes(), dict[str, Outcome](), False
        try:
            _require(server.mail(mail.message["From"].addresses[0].addr_spec))
            for address in mail.recipients:
                code, words = server.rcpt(address)
                if code not in (250, 251):
                    told = f"The server refused {address}: {_answer(code, words)}"
                    refused[address] = Outcome(FAILED, told)
            if is_under_way := len(refused) < len(mail.recipients):
                _require(server.data(content))
            outcome = Outcome(SENT)
        except OSError as error:
            outcome = Outcome(FAILED, f"The server did not take it: {_told(error)}")
            if is_under_way and not _is_an_answer(error):
                outcome = Outcome(MAYBE_SENT, f"The server gave no answer to it: {_told(error)}")
        if refused or outcome.state != SENT:
            # The next message gets a connection of its own.
            self.close()
        return dict.fromkeys(mail.recipients, outcome) | refused

    def close(self) -> None:
        if self._server is not None:
            with suppress(OSError):
                self._server.quit()
            self._server.close()
        self._server = None

    def _connected(self) -> smtplib.SMTP | None:
        """A failure is not tried again, since a wrong password given often may lock the account."""
        if self._server or self._unreachable:
            return self._server
        context, where = ssl.create_default_context(), (self._host, self._port)
        trouble = "cannot be reached"
        try:
            if self._at_once:
                self._server = smtplib.SMTP_SSL(*where, timeout=_TIMEOUT_SECONDS, context=context)
            else:
                self._server = smtplib.SMTP(*where, timeout=_TIMEOUT_SECONDS)
                trouble = "gave no TLS session to send in"
                self._server.starttls(context=context)
            self._server.ehlo_or_helo_if_needed()
            trouble = "refused the sign-in"
            self._sign_in.to(self._server)
        except OSError as error:
            self._unreachable = f"{self._host}:{self._port} {trouble}: {_told(error)}"
        except CannotSignIn as error:
            self._unreachable = str(error)
        if self._unreachable:
            self.close()
        return self._server


def _require(answer: tuple[int, bytes]) -> None:
    if answer[0] != 250:
        raise smtplib.SMTPResponseException(*answer)


def _is_an_answer(error: OSError) -> bool:
    """smtplib gives the code -1 to a line that was cut short."""
    return isinstance(error, smtplib.SMTPResponseException) and error.smtp_code >= 400


def _answer(code: int, words: bytes | str) -> str:
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return f"{code} {''.join(filter(str.isprintable, ' '.join(text.split())))[:500]}"


def _told(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return _answer(error.smtp_code, error.smtp_error)
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"{error.verify_message}. $SSL_CERT_FILE can name your own authority's certificate."
    return error.strerror or str(error)
