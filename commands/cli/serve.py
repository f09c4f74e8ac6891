"""`gridledger serve`."""

import gc
import ipaddress
import signal
import socket
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from commands.cli.common import example, open_ledger, say, warn
from ledger.core.progress import watched

if TYPE_CHECKING:
    from fastapi import FastAPI

LOCAL_PROXIES = "127.0.0.1,::1"


@click.command(epilog=example("serve", "serve --port 8080 --max-upload-mb 50"))
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 takes any free port.",
)
@click.option(
    "--proxy",
    metavar="ADDRESSES",
    default=LOCAL_PROXIES,
    show_default=True,
    help="Believe X-Forwarded-For and X-Forwarded-Proto from these addresses only.",
)
@click.option(
    "--max-upload-mb",
    type=click.IntRange(1, 500),
    default=20,
    show_default=True,
    help="The largest request that the desk may send.",
)
@click.option(
    "--max-downloads",
    type=click.IntRange(1, 16),
    default=2,
    show_default=True,
    help="How many downloads are made at once. The longest PDF takes about 1 GB of memory.",
)
@click.option(
    "--cores",
    type=click.IntRange(0, 64),
    help="How many reports are worked out at once, each in its own process. 0 keeps them in the "
    "server's process. Default: the machine's cores, up to 4.",
)
@click.option(
    "--smtp",
    metavar="URL",
    help="The mail server for invoices, as for `send`. Default: the desk gets a zip.",
)
@click.option("--rates-url", metavar="URL", help="Where to get the prime rate. Default: FRED.")
def serve(
    host: str,
    port: int,
    proxy: str,
    max_upload_mb: int,
    max_downloads: int,
    cores: int | None,
    smtp: str | None,
    rates_url: str | None,
) -> None:
    """Run the web portal and the JSON API, until Ctrl-C.

    Every caller needs a token (`gridledger token create`) or a grant (`gridledger person grant`).
    For grants, name the company's OpenID Connect provider in $GRIDLEDGER_OIDC_ISSUER,
    $GRIDLEDGER_OIDC_CLIENT_ID and $GRIDLEDGER_OIDC_CLIENT_SECRET, and this portal's public
    address in $GRIDLEDGER_URL.

    Where there is no ledger, it prints a link that offers to create one.
    """
    from commands.access import settings, tokens
    from commands.output.mailing import Smtp
    from commands.web import logs
    from commands.web.access import link
    from commands.web.access.provider import RETURN_PATH
    from commands.web.app import create_app
    from commands.web.server import listening
    from projections.settlement.parallel import usable_cores

    if not host.strip():
        # To the system, an empty address means every address.
        raise click.UsageError("--host is empty. Give an address, such as 127.0.0.1.")
    if smtp is not None:
        # This only checks the address. Nothing connects until the desk sends.
        Smtp(smtp)
    company = settings.from_environment()
    ledger = open_ledger()
    label, has_ledger = ledger.database.address.label, ledger.database.holds_ledger()
    if has_ledger:
        ledger.view()
    app = create_app(
        ledger,
        max_upload_bytes=max_upload_mb * 2**20,
        max_downloads=max_downloads,
        company=company,
        smtp=smtp,
        rates_url=rates_url,
        cores=usable_cores() if cores is None else cores,
    )
    logs.start()
    with listening(host, port) as listener, suppress(KeyboardInterrupt):
        say([f"Serving {label} at {url_of(listener)} (Ctrl-C stops it)."])
        if company:
            back = company.portal_url + RETURN_PATH
            say([f"People sign in at {company.issuer}, which must allow the redirect URI {back}"])
        if not ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
            warn(["Other machines can reach this address, unencrypted. Put it behind TLS."])
        if not has_ledger:
            warn([f"There is no ledger at {label}. If you expected one, stop and check --db."])
            portal = settings.portal_url().rstrip("/") or url_of(listener)
            say([f"To create an empty one there, open this link within {link.MINUTES} minutes:"])
            say([f"  {portal}{app.state.new_ledger_code.issue()}"])
        elif not tokens.active_digests(ledger.database):
            command = "person grant NAME --email ADDRESS" if company else "token create NAME"
            warn([f"Nobody can sign in yet. Run `gridledger {command} --role desk`."])
        run(app, listener, proxy)


def url_of(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"


def run(app: "FastAPI", listener: socket.socket, proxy: str = LOCAL_PROXIES) -> None:
    from commands.web.figures.worker import GC_THRESHOLDS
    from commands.web.server import server_for

    # `main` makes collection rare, which suits a batch job but not a process that stays.
    gc.freeze()
    gc.set_threshold(*GC_THRESHOLDS)
    app.state.figures.workers.start()
    # Left to itself, this signal would leave the auditors' cache behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # A request's progress is nothing to whoever started the server.
    with watched(None):
        server_for(app, proxy).run([listener])
