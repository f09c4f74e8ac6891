"""camt.053, ISO 20022's statement, in any of its versions. camt.052 is the same for part of a day.

    <Ntry><Amt Ccy="USD">25.00</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts>BOOK</Sts>
      <BookgDt><Dt>2025-02-18</Dt></BookgDt></Ntry>

What was booked is the entry's own `Amt`. The package `pycamt` gives that of its details, so this
reads the XML with lxml.
"""

import datetime as dt
import re
from decimal import Decimal

from lxml import etree
from lxml.etree import _Element as Element

from commands.intake.formats.excel_xml import parsed_xml
from commands.intake.options import Unreadable
from commands.intake.table import Rows
from ledger.bank.rules.statements import Line, Statement, Status
from ledger.core.days import Day
from ledger.core.errors import Source, quoted
from ledger.core.money import to_cents

_AGAIN = "Download the statement again from the bank."
_START = re.compile(r"<(\w{1,20}:)?BkToCstmr(Stmt|AcctRpt)\b")
_AMOUNT = re.compile(r"\d{1,15}(\.\d{0,2}0*)?|\.\d{1,2}0*", re.ASCII)
_SIGNS = {"CRDT": 1, "DBIT": -1}
_NOT_BOOKED = "PDNG", "INFO", "FUTR"
_TEXTS = "EndToEndId", "InstrId", "PmtInfId", "Ustrd", "Nb", "Ref", "AddtlRmtInf", "AddtlTxInf"


def is_camt(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(_START.search(text, 0, 5000))


def read_camt(name: str, text: str, found: Rows) -> list[Statement]:
    """Raises Unreadable."""
    document = parsed_xml(name, text)
    if document.getroottree().docinfo.internalDTD is not None:
        raise Unreadable(Source(name), "It declares entities, which no statement does.", _AGAIN)
    reader = _Reader(name, found)
    return [reader.statement(element) for element in document.iter("{*}Stmt", "{*}Rpt")]


def _text(element: Element, *paths: str) -> str:
    """That of the first path which has any."""
    texts = (element.findtext("{*}" + path.replace("/", "/{*}"), "").strip() for path in paths)
    return next(filter(None, texts), "")


class _Reader:
    def __init__(self, name: str, found: Rows) -> None:
        self._name, self._found = name, found

    def statement(self, element: Element) -> Statement:
        balances = {_text(one, "Tp/CdOrPrtry/Cd"): one for one in element.iterfind("{*}Bal")}
        opening = balances.get("OPBD", balances.get("PRCD"))
        closing = balances.get("CLBD")
        lines = list(filter(None, map(self._line, element.iterfind("{*}Ntry"))))
        days = [line.day for line in lines]
        # An opening balance is dated on the first day by some banks, and on its eve by others.
        days += [self._day(closing, "Dt/Dt", "Dt/DtTm")] if closing is not None else []
        if _text(element, "FrToDt/FrDtTm") and not days:
            days = [self._day(element, "FrToDt/ToDtTm")]
        if not days:
            raise Unreadable(self._at(element), "The statement has no date.", _AGAIN)
        first = min(days)
        if opening is not None:
            first = min(first, self._day(opening, "Dt/Dt", "Dt/DtTm") + 1)
        amounts = (*element.iterfind("{*}Bal/{*}Amt"), *element.iterfind("{*}Ntry/{*}Amt"))
        currencies = [_text(element, "Acct/Ccy"), *(amount.get("Ccy", "") for amount in amounts)]
        is_interim = etree.QName(element).localname == "Rpt"
        # One page of several has only some of its days' lines.
        is_paged = any(
            (_text(page, "PgNb").lstrip("0"), _text(page, "LastPgInd"))
            not in (("1", "true"), ("1", "1"))
            for page in element.getroottree().iter("{*}MsgPgntn", "{*}StmtPgntn")
        )
        return Statement(
            _text(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id"),
            first,
            max(days),
            None if opening is None else self._cents(opening),
            None if closing is None else self._cents(closing),
            Status.INTERIM if is_interim else Status.FINAL,
            whole_days=not is_paged,
            lines=lines,
            currency=next((one for one in currencies if one not in ("", "USD")), "USD"),
            source=self._at(element),
        )

    def _line(self, entry: Element) -> Line | None:
        source = self._at(entry)
        if _text(entry, "Sts/Cd", "Sts") in _NOT_BOOKED:
            self._found.notes.append(f"{source}: left out, as the bank has not booked it.")
            return None
        cents = self._cents(entry)
        day = self._day(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
        paths = "BkTxCd/Domn/Cd", "BkTxCd/Domn/Fmly/Cd", "BkTxCd/Domn/Fmly/SubFmlyCd"
        code = [_text(entry, path) for path in (*paths, "BkTxCd/Prtry/Cd")]
        is_back = _text(entry, "RvslInd") in ("true", "1") or entry.find(".//{*}RtrInf") is not None
        # A return keeps the roles of the payment that it undoes.
        role = "Dbtr" if (cents > 0) != is_back else "Cdtr"
        details = entry.findall("{*}NtryDtls/{*}TxDtls")
        named = (_text(one, f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm") for one in details)
        names = list(dict.fromkeys(filter(None, named)))
        texts = entry.iter(*(f"{{*}}{tag}" for tag in (*_TEXTS, "AddtlNtryInf")))
        words = ((one.text or "").strip() for one in texts)
        return Line(
            day,
            cents,
            "-".join(filter(None, [*code, "RVSL" if is_back else ""])),
            _text(entry, "AcctSvcrRef", "NtryDtls/TxDtls/Refs/AcctSvcrRef"),
            "; ".join(names),
            " ".join(word for word in dict.fromkeys(words) if word not in ("", "NOTPROVIDED")),
            source,
        )

    def _cents(self, element: Element) -> int:
        amount, way = _text(element, "Amt"), _text(element, "CdtDbtInd")
        if not _AMOUNT.fullmatch(amount):
            raise Unreadable(self._at(element), f"{quoted(amount)} is not an amount.", _AGAIN)
        if way not in _SIGNS:
            raise Unreadable(self._at(element), f"{quoted(way)} is neither CRDT nor DBIT.", _AGAIN)
        return _SIGNS[way] * to_cents(Decimal(amount))

    def _day(self, element: Element, *paths: str) -> Day:
        """A time is the bank's own, so its date is the bank's day."""
        written = _text(element, *paths)
        try:
            return dt.date.fromisoformat(written[:10]).toordinal()
        except ValueError:
            raise Unreadable(
                self._at(element), f"{quoted(written)} is not a date.", _AGAIN
            ) from None

    def _at(self, element: Element) -> Source:
        return Source(self._name, element.sourceline or 0)
