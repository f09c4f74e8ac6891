"""Where a message goes: into a folder as an .eml file, or to a mail server over TLS."""

import os
import smtplib
import ssl
from contextlib import suppress
from email.message import EmailMessage
from pathlib import Path
from urllib.parse import unquote, urlsplit

from commands.output.documents.naming import file_stems
from commands.output.files import replacing
from ledger.core.errors import LedgerError
from ledger.core.wording import Message, Option

PASSWORD = "GRIDLEDGER_SMTP_PASSWORD"
_SMTP = Option("smtp")
_PORTS = {"smtp": 587, "smtps": 465}
_TIMEOUT_SECONDS = 60


class Undelivered(LedgerError):
    """One message was not taken."""


class Outbox:
    kind = "outbox"

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def deliver(self, message: EmailMessage, number: str, party: str) -> str:
        path = self._folder / f"{number}-{file_stems([party])[party]}.eml"
        # Outlook then opens it as a draft, with a Send button.
        message["X-Unsent"] = "1"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(path) as out:
                out.buffer.write(message.as_bytes())
        except OSError as error:
            raise Undelivered(
                f"The folder {self._folder} cannot be made: {error.strerror}."
            ) from None
        except LedgerError as error:
            raise Undelivered(str(error)) from None
        return str(path)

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
        self._at_once, self._user = parts.scheme == "smtps", unquote(parts.username or "")
        self._password = os.environ.get(PASSWORD, "")
        if self._user and not self._password:
            raise LedgerError(_SMTP + f" names a user. Put the password in ${PASSWORD}.")
        if not (self._user + self._password).isascii():
            raise LedgerError("The mail server's user and password must be in ASCII.")
        self._server: smtplib.SMTP | None = None
        self._unreachable: Undelivered | None = None

    def deliver(self, message: EmailMessage, number: str, party: str) -> str:
        server = self._server or self._connect()
        try:
            refused = server.send_message(message)
        except OSError as error:
            # The next message gets a connection of its own.
            self.close()
            raise Undelivered(f"The server did not take it: {_told(error)}") from None
        return f"The server refused {', '.join(refused)}." if refused else ""

    def close(self) -> None:
        if self._server is not None:
            with suppress(OSError):
                self._server.quit()
            self._server.close()
        self._server = None

    def _connect(self) -> smtplib.SMTP:
        """It is tried once, since a wrong password given again may lock the account."""
        if self._unreachable:
            raise self._unreachable
        context, where = ssl.create_default_context(), (self._host, self._port)
        try:
            if self._at_once:
                self._server = smtplib.SMTP_SSL(*where, timeout=_TIMEOUT_SECONDS, context=context)
            else:
                self._server = smtplib.SMTP(*where, timeout=_TIMEOUT_SECONDS)
                self._server.starttls(context=context)
            if self._user:
                self._server.login(self._user, self._password)
        except OSError as error:
            self.close()
            problem = f"{self._host}:{self._port} gave no TLS session to send in: {_told(error)}"
            self._unreachable = Undelivered(problem)
            raise self._unreachable from None
        return self._server


def _told(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
        return f"{code} {text.decode(errors='replace')}"
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"it refused the user or the password in ${PASSWORD}."
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error
        said = said.decode(errors="replace") if isinstance(said, bytes) else said
        return f"{error.smtp_code} {said}"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"{error.verify_message}. $SSL_CERT_FILE can name your own authority's certificate."
    return error.strerror or str(error)
