"""An evidence pack, as an auditor reads it: with no ledger at hand."""

import csv
import html
import io
import re
import zipfile
from decimal import Decimal


class Pack:
    """`page` is the text of its first page."""

    def __init__(self, content):
        self.zip = zipfile.ZipFile(io.BytesIO(content))
        page = self.zip.read("index.html").decode().partition("<body>")[2]
        self.page = " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())

    def rows(self, name, **wanted):
        rows = csv.DictReader(io.StringIO(self.zip.read(name).decode("utf-8-sig")))
        return [row for row in rows if wanted.items() <= row.items()]

    def detail_of(self, row):
        """By the filter that the first page gives."""
        same = {name: row[name] for name in ("for_month", "account", "party")}
        return self.rows("entry-detail.csv", entry=row["date"][:7], **same)

    def assert_each_row_has_its_detail(self):
        rows = self.rows("entries.csv")
        assert rows
        assert not self.rows("entry-detail.csv", description="A change of rules")
        for row in rows:
            assert net([row]) == net(self.detail_of(row)), row


def net(rows):
    return sum(Decimal(row["debit"]) - Decimal(row["credit"]) for row in rows)
