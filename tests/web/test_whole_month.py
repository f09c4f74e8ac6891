"""A month in Chromium, from an empty ledger to a sponsor's download.

The figures are the desk guide's. Each page on the way is checked by axe-core, and on a phone.
"""

import csv
import re
import zipfile
from pathlib import Path

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

from gridledger import Ledger
from tests.support.cli import Cli
from tests.support.events import ROOT
from tests.support.portal import serving

SAMPLES = ROOT / "docs" / "samples" / "desk"
SIZES = """() => [
  document.documentElement.scrollWidth, document.documentElement.scrollHeight,
  [...document.querySelectorAll('main *')].filter(
    it => getComputedStyle(it).overflowX == 'auto' && it.tagName == 'DIV'
      && it.scrollWidth > it.clientWidth + 1).length]"""


class Person:
    def __init__(self, chromium, url, token, axe):
        self.page, self._axe = chromium.new_context(base_url=url).new_page(), axe
        self.asked = []
        self.page.on("request", lambda request: self.asked.append(request.url))
        self.page.goto("/")
        self.page.get_by_label("Token").fill(token)
        self.press("Sign in")

    def press(self, name, role="button"):
        """By the keyboard."""
        control = self.page.get_by_role(role, name=name, exact=True).first
        with self.page.expect_navigation():
            control.press("Enter")

    def follow(self, name):
        self.press(name, "link")

    def sees(self, text, check=True):
        page = self.page
        expect(page.get_by_role("main")).to_contain_text(text, timeout=60_000)
        page.wait_for_load_state()
        assert not re.search(r"\s--[a-z]|`", page.inner_text("main")), page.url
        if check:
            found = self._axe.run(page).response["violations"]
            assert [(one["id"], one["nodes"][0]["html"]) for one in found] == [], page.url
            page.set_viewport_size({"width": 360, "height": 740})
            width, height, scrolling = page.evaluate(SIZES)
            assert (width, scrolling) == (360, 0), page.url
            assert height < 10_000, page.url
            page.set_viewport_size({"width": 1280, "height": 800})

    def download(self, name, role="link"):
        with self.page.expect_download(timeout=60_000) as download:
            self.page.get_by_role(role, name=name, exact=True).first.press("Enter")
        download.value.save_as(download.value.suggested_filename)
        return download.value.suggested_filename


def desks_workbook():
    """With a heading of the desk's own, and a party's name mistyped."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in ("upgrades", "services", "parties"):
        sheet = book.create_sheet(name)
        text = (SAMPLES / f"{name}.csv").read_text().replace("Annual RR", "Col Q")
        for row in csv.reader(text.replace("Birch City,City", "Birch Ctiy,City").splitlines(True)):
            sheet.append(row)
    book.save("desk.xlsx")
    return "desk.xlsx"


def test_from_a_workbook_to_a_sponsors_download(chromium, tmp_path):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    db = tmp_path / "empty.db"
    with Ledger(db) as ledger:
        ledger.init()

    with serving(db, tmp_path / "log") as url:

        def granted(name, *role):
            token = Cli(db)("token", "create", name, "--role", *role).stdout.strip()
            return Person(chromium, url, token, axe)

        ann, bob = granted("Ann", "desk"), granted("Bob", "desk")

        def approved(title, outcome, check=False):
            ann.press("Send for approval")
            ann.sees("a different person must approve it", check)
            bob.follow("The month")
            bob.follow(title)
            bob.sees("Would", check)
            bob.press("Approve and post")
            bob.sees(outcome, check)

        ann.sees("No new event so far")
        ann.follow("Approvals")
        ann.sees("Approval is not required")
        ann.press("Require approval")
        ann.press("Confirm and post 1 event")
        ann.sees("Posted 1 event")

        ann.follow("Upload")
        ann.sees("Start from a template")
        ann.page.get_by_label("JSON Lines").set_input_files(desks_workbook())
        ann.press("Check the file")
        ann.sees("Nothing was posted")
        ann.page.get_by_label("Read Col Q as").select_option("annual_rr")
        ann.press("Read it again")
        ann.sees("What should happen?")
        ann.page.get_by_label("takes them for one party").check()
        ann.press("Use these answers")
        ann.sees("Would post 10 events")
        approved("Post desk.xlsx", "Posted 10 events", check=True)

        ann.follow("The month")
        ann.press("Review changes")
        ann.sees("Credits come to 40,000.00 in 2025-01")
        approved("Review the changes of 2025-01", "Posted 1 event")
        ann.follow("The month")
        ann.press("Close January 2025")
        ann.sees("Would issue 4 invoices, with $40,000.00 of credits")
        approved("Close 2025-01", "Posted 2 events")

        ann.follow("The month")
        ann.press("Send invoices")
        ann.sees("Would send 4 messages")
        approved("Send the invoices of 2025-01", "Prepared 4 messages")
        messages = zipfile.ZipFile(bob.download("Download the messages"))
        assert b"<payables@alder.example>" in messages.read("INV-000001-Alder-Coop.eml")

        ann.follow("The month")
        ann.follow("Import bank report")
        ann.page.get_by_label("BAI2").set_input_files(SAMPLES / "bank.csv")
        ann.press("Check the file")
        ann.sees("Whose cash is this?")
        ann.page.get_by_label("Party for line 3").select_option("Birch City")
        ann.press("Use these parties")
        approved("Record the bank’s report bank.csv", "Posted 9 events")

        ann.follow("The month")
        ann.press("Pay out")
        ann.sees("35,000.00")
        approved(re.compile("^Pay out on"), "Posted 7 events")
        wires = openpyxl.load_workbook(bob.download("Download the file for treasury")).active
        assert [row[:2] for row in wires.values][1:] == [
            ("Bluff Solar", 14000),
            ("Mesa Wind", 21000),
        ]

        # An auditor goes from an invoice's line to the service behind it.
        auditor = granted("Eve", "auditor")
        auditor.follow("Documents")
        auditor.sees("Invoices of 2025-01")
        auditor.follow("INV-000001")
        auditor.sees("To Mesa Wind")
        auditor.follow("18,000.00")
        auditor.sees("Credit from Alder Coop to Mesa Wind")
        with Ledger(db) as ledger:
            service = ledger.log(type="ServiceCommenced")[0].position
        auditor.follow(str(service))
        auditor.sees("Approved by Bob")

        # Alder Coop's impact proves to be 20 MW, so January was billed 10,000 too much.
        ann.page.goto(auditor.page.url)
        ann.follow("Correct")
        ann.sees("Change what is wrong")
        ann.page.get_by_label("Impact MW").first.fill("20")
        ann.page.get_by_label("Reason").fill("Restudied")
        ann.press("Preview")
        approved(f"Correct event {service}", "Posted 2 events")
        ann.follow("The month")
        ann.sees("Corrections not yet billed $10,000.00")
        ann.press("Close February 2025")
        approved("Close 2025-02", "Posted 2 events")

        # February brings Mesa Wind 12,000 and 6,000, less 6,000 for January.
        sponsor = granted("Sam", "party", "--party", "Mesa Wind")
        sponsor.sees("The dashed line is the estimate")
        sponsor.page.get_by_text("Invoices and credit notes").first.click()
        note = pypdf.PdfReader(sponsor.download("PDF of INV-000008")).pages[0].extract_text()
        assert "12,000.00" in note
        assert Path(sponsor.download("PDF", "button")).read_bytes().startswith(b"%PDF")

        for tab, text in (("Reports", "Look ahead"), ("Event log", "approved by Bob")):
            auditor.follow(tab)
            auditor.sees(text)
        auditor.follow("Audit")
        auditor.sees("Reconcile a file")
        auditor.press("Verify")
        auditor.sees("Every check passed")

    for person in (ann, bob, auditor, sponsor):
        assert [asked for asked in person.asked if not asked.startswith((url, "data:"))] == []
        person.page.context.close()
    with Ledger(db) as ledger:
        (rule,) = ledger.log(type="ApprovalRequired")
        later = [row for row in ledger.log(after=rule.position) if row.type != "AccessGranted"]
        assert {row.approval for row in later} == {"approved by Bob"}
        assert {
            row.party: str(row.amount)
            for row in ledger.report("invoices register", month="2025-02")
        } == {
            "Alder Coop": "10000.00",
            "Birch City": "10000.00",
            "Bluff Solar": "-8000.00",
            "Mesa Wind": "-12000.00",
        }
