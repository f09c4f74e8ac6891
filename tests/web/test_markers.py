"""Nothing that is another party's, or the desk's own, reaches a party by any door.

Each seed makes a market with a marker in every other party's figures, in every note and reason,
and in the names of those with whom the reader has no dealings. Months are closed, corrected and
paid out. Then everything that the reader can get is searched for the markers.
"""

import email
import email.policy
import html
import io
import random
import re
import zipfile
from collections import deque
from pathlib import Path

import pytest
from pypdf import PdfReader

from commands import catalog
from commands.web.access.reader import example_of
from tests.invoicing.inputs import ISSUER, received, registered
from tests.support.events import funded, network, paid, point_to_point, study
from tests.support.portal import Portal

pytestmark = pytest.mark.slow
SECRET, TOLD = "Zsecret", "An impact was restudied"
MONTHS = "2009-01", "2009-02", "2009-03"
MOST_OF_A_KIND = 4


class Market:
    """Mesa and Caprock fund U1. Alder, Birch and Osier use it, and strangers have U2.

    A party is told its upgrades' totals, so here each total has two other parties in it.
    """

    def __init__(self, seed):
        self.random, self.figures = random.Random(seed), {}

    def figure(self, owner, low, high, decimals=4):
        """It ends in 7, so that no round figure can match it."""
        digits = self.random.randrange(10 ** (decimals - 1))
        text = f"{self.random.randint(low, high)}.{digits:0{decimals - 1}}7"
        self.figures[text] = owner
        return text

    def mw(self, owner):
        return self.figure(owner, 5, 15)

    def dollars(self, owner):
        return self.figure(owner, 2_000_000, 6_000_000, 2)

    def build(self, ledger):
        users = ["Alder", "Birch", "Osier"]
        self.random.shuffle(users)
        stranger, trader = f"{SECRET} Coop", f"{SECRET} Trading"
        founders = [
            (f"F-{name}", name, "U3", self.mw(name)) for name in ("Alder", "Birch", "Osier")
        ]
        events = [
            ISSUER,
            *(
                funded(sponsor=n, amount=self.dollars(n), id=f"fund-{n}")
                for n in ("Mesa", "Caprock")
            ),
            funded(upgrade=f"{SECRET}-U2", sponsor=f"{SECRET} Wind", amount=self.dollars(stranger)),
            study("AS1", "2006-09-01", *founders) | {"id": "study"},
            funded(upgrade="U3", study="AS1"),
            *(network(name, service=f"F-{name}") for name in users),
            *(
                network(
                    name,
                    self.mw(name),
                    date="2007-06-01",
                    requested=f"2007-0{at + 1}-01",
                    id=f"svc-{name}",
                )
                for at, name in enumerate(users)
            ),
            network(
                stranger, impacts=[{"upgrade": f"{SECRET}-U2", "impact_mw": self.mw(stranger)}]
            ),
            *(
                point_to_point({"U1": "0.2"}, customer=trader, service=f"{SECRET}-{n}", mw=mw, id=n)
                for n, mw in (("R1", self.mw(trader)), ("R2", self.mw(trader)))
            ),
            *(registered(n, email=f"ap@{n}.example") for n in (*users, "Mesa", "Caprock")),
        ]
        ledger.post([event | {"note": f"{SECRET} note"} for event in events])
        changes = [
            *((f"svc-{name}", "impact_mw", self.mw(name)) for name in users),
            *((f"fund-{name}", "amount", self.dollars(name)) for name in ("Mesa", "Caprock")),
            ("study", "F-Birch.impact_mw", self.mw("Birch")),
            ("R1", "mw", self.mw(trader)),
        ]
        self.random.shuffle(changes)
        for at, month in enumerate(MONTHS):
            ledger.close_month(month, due=f"2009-0{at + 2}-20")
            ledger.send(month)
            day = f"2009-0{at + 2}-15"
            cash = [received(n, self.figure(n, 90_000, 99_000, 2), day) for n in users]
            ledger.post([one | {"note": f"{SECRET} wire"} for one in cash])
            ledger.payout(date=f"2009-0{at + 2}-24")
            for what, field, value in changes[at::2] if at < 2 else ():
                told = TOLD if what.startswith("svc") else None
                ledger.correct(what, {field: value}, reason=f"{SECRET} bounced", told=told)
            late = paid("12.00", "2009-01-15", payer=users[at], payee="Caprock", note=SECRET)
            ledger.post([late])
        ledger.reverse("R2", reason=f"{SECRET} withdrew")

    def markers(self, reader):
        figures = [text for text, owner in self.figures.items() if owner != reader]
        return [SECRET, *figures, *(f"{float(text):,.2f}" for text in figures if text[-3] == ".")]


def text_in(content):
    if content.startswith(b"%PDF"):
        return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return "\n".join(name + text_in(archive.read(name)) for name in archive.namelist())
    return content.decode()


def addresses(reader):
    """Each report of a party, for each month and upgrade that it takes, and each document."""
    for name, report in catalog.reports().items():
        query = {k: v for k, v in example_of(report).items() if k != report.own_rows}
        for month, upgrade in (
            zip(MONTHS, ("U1", "U3", "U1"), strict=True) if report.own_rows else ()
        ):
            own = {"month": month, "upgrade": upgrade, "as_of": "2009-04-30", "date": "2009-02-24"}
            own |= {"payer": "Alder", "payee": "Mesa"}
            given = "&".join(f"{key}={own.get(key, value)}" for key, value in query.items())
            yield from (
                f"{root}/reports/{name.replace(' ', '/')}?{given}" for root in ("", "/api/v1")
            )
    for format_ in ("pdf", "xlsx", "html", "csv", "json"):
        yield f"/statement?from=2009-03-01&to=2009-04-30&format={format_}"
        yield f"/invoices.zip?party={reader}&format={format_}"
    yield from ("/party?as_of=2009-04-30", "/upgrade?name=U1&as_of=2009-04-30", "/reports")


def all_that_it_gets(ledger, reader):
    """Those addresses, some of each kind of link on their pages, and its messages."""
    client, waiting = Portal(ledger, party=reader).client("party"), deque(addresses(reader))
    found, followed = {}, {}
    while waiting:
        if (address := waiting.popleft()) in found:
            continue
        answer = client.get(address)
        assert answer.status_code < 500, address
        found[address] = text_in(answer.content) + str(answer.headers)
        for link in map(html.unescape, re.findall(r'href="(/[^"#]*)', found[address])):
            kind = followed.setdefault(link.partition("?")[0], set())
            if len(kind) < MOST_OF_A_KIND and "sort=" not in link:
                kind.add(link)
                waiting.append(link)
    for path in Path("outbox").glob(f"*-{reader}.eml"):
        message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
        files = (text_in(part.get_content()) for part in message.iter_attachments())
        found[path.name] = "\n".join([*message.values(), message.get_body().get_content(), *files])
    return found


@pytest.mark.parametrize(("seed", "reader"), [(1, "Mesa"), (2, "Alder"), (3, "Alder")])
def test_no_marker_reaches_a_party(ledger, seed, reader):
    market = Market(seed)
    market.build(ledger)
    found = all_that_it_gets(ledger, reader)
    leaks = {
        (where.partition("?")[0], text[max(0, at - 70) : at + 30])
        for where, text in found.items()
        for marker in market.markers(reader)
        # A figure in MW may by chance be the last digits of a longer one.
        if marker in text
        for at in (one.start() for one in re.finditer(rf"(?<!\d){re.escape(marker)}", text))
    }
    assert sorted(leaks) == []
    # The search can find: the reader's own figures are there, and what the desk wrote for it.
    own = next(text for text, owner in market.figures.items() if owner == reader)
    assert own.replace(",", "") in "".join(found.values()).replace(",", "")
    assert any(
        TOLD in " ".join(text.split()) for where, text in found.items() if where.endswith(".eml")
    )
    log = Portal(ledger, party=reader).client("auditor").get("/audit/log.jsonl").text
    assert all(marker in log for marker in (SECRET, *market.figures))


def test_a_correction_is_told_to_each_reader_in_its_own_words(market):
    market.close_month("2007-01")
    market.correct("svc-B", {"impact_mw": "12"}, reason="B's last wire bounced")

    def told(party):
        steps = market.report(
            "explain credit", upgrade="U1", month="2007-01", payer="B", payee="PS1", party=party
        )
        (text,) = (step.working for step in steps if step.step == "Correction")
        return re.sub(r" on \d{4}-\d\d-\d\d", "", text)

    own = "Service NITS-B, dated 2007-01-01, was corrected by desk: impact on U1 10 → 12 MW."
    assert told("PS1") == "Another customer's service was corrected by desk."
    assert told("B") == own
    assert told(None) == own + " Reason: B's last wire bounced."
