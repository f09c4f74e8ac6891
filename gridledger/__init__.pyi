# Written by `python -m scripts.stub`. Change the declarations, and run that again.
# mypy: disable-error-code="performance-limit"
# ruff: noqa
# fmt: off
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self, overload

from ledger.core.errors import LedgerError as LedgerError, Refused as Refused

import commands.actions.receipt
import commands.actions.send
import commands.export
import commands.output.documents
import datetime
import decimal
import ledger.posting.changes
import pathlib
import projections.atc.curtailments
import projections.atc.reports
import projections.audit.changes
import projections.audit.log
import projections.audit.reconciliation
import projections.audit.sources
import projections.audit.verification
import projections.bank.lines
import projections.bank.reconciliation
import projections.cost_allocation.annual_rr
import projections.cost_allocation.avoided
import projections.cost_allocation.base_plan
import projections.cost_allocation.contract_limits
import projections.cost_allocation.cost_impacts
import projections.cost_allocation.monthly_bill
import projections.cost_allocation.recovery
import projections.cost_allocation.safe_harbor
import projections.cost_allocation.study
import projections.cost_allocation.uncompleted
import projections.crediting.balances
import projections.crediting.credits
import projections.crediting.net_rr
import projections.crediting.service_life
import projections.crediting.upgrade_history
import projections.crediting.variance
import projections.cutover.totals
import projections.factors.reports
import projections.forecast.changes
import projections.forecast.credits
import projections.forecast.endings
import projections.forecast.schedule
import projections.forecast.upcoming
import projections.forecast.value
import projections.general_ledger.double_entry
import projections.general_ledger.entries
import projections.general_ledger.roll_forward
import projections.imbalance.reports
import projections.interest.rates
import projections.interest.worksheet
import projections.invoicing.bill
import projections.invoicing.invoice
import projections.invoicing.invoices
import projections.invoicing.resettlement
import projections.invoicing.unsent
import projections.parameters.values
import projections.payouts.register
import projections.payouts.transfers
import projections.readings.comparison
import projections.readings.listing
import projections.report.steps
import projections.report.table
import projections.rto.access
import projections.rto.charges
import projections.rto.distribution
import projections.rto.pool
import projections.rto.rates
import projections.statements.statement
import projections.subledger.accounts
import projections.subledger.aging
import projections.subledger.balance_history
import projections.subledger.disputes
import projections.subledger.invoice_aging
import projections.subledger.plans
import projections.subledger.unpaid

__all__ = ['Ledger', 'LedgerError', 'Refused']
__version__: str

class _Reports:
    def balance_history(self, *, from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., every: Literal['month', 'quarter', 'year'] | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.balance_history.DatedBalance]:
        """`balances` on the last day of every month, quarter or year, with that `date`."""
    def balances(self, as_of: datetime.date | str | None = ..., *, upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.balances.Balance]:
        """Each account's unpaid balance with interest, and its credits due and unpaid."""
    def credits(self, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.credits.Credit]:
        """The credits that fall due each month, by upgrade, payer and payee."""
    def flows(self, as_of: datetime.date | str | None = ..., *, upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.net_rr.Flow]:
        """Who pays whom how much in a year, at the shares of one day."""
    def log(self, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., type: str | None = ..., after: int | str | None = ..., limit: int | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.audit.log.Logged]:
        """The events, in the order in which they were posted."""
    def net_rr(self, as_of: datetime.date | str | None = ..., *, upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.net_rr.NetRr]:
        """Each party's share of each upgrade's revenue requirement, after credits."""
    def reconcile(self, path: str | pathlib.Path, *, known_at: int | datetime.date | str | None = ..., month: str | None = ..., from_: str | None = ..., to: str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., payer: str | None = ..., payee: str | None = ..., owner: str | None = ..., tolerance: decimal.Decimal | int | str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., day_first: bool | None = ..., decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ...) -> projections.report.table.Table[projections.audit.reconciliation.Mismatch]:
        """How someone else's file of credit lines or balances differs. No rows if it agrees."""
    @overload
    def report(self, name: Literal['accounts'], /, *, as_of: datetime.date | str | None = ..., party: str | Iterable[str] | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.accounts.PartyAccount]: ...
    @overload
    def report(self, name: Literal['aging'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.aging.Aged]: ...
    @overload
    def report(self, name: Literal['aging by-invoice'], /, *, as_of: datetime.date | str | None = ..., party: str | Iterable[str] | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.invoice_aging.InvoiceAged]: ...
    @overload
    def report(self, name: Literal['aging by-party'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.aging.PartyAged]: ...
    @overload
    def report(self, name: Literal['allocate annual-rr'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.annual_rr.ConvertedRr]: ...
    @overload
    def report(self, name: Literal['allocate avoided'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.avoided.AvoidedRr]: ...
    @overload
    def report(self, name: Literal['allocate avoided-zones'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.avoided.ZonalAvoidedRr]: ...
    @overload
    def report(self, name: Literal['allocate base-plan'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.base_plan.ZonalRr]: ...
    @overload
    def report(self, name: Literal['allocate base-plan-credits'], /, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.base_plan.ZonalCredit]: ...
    @overload
    def report(self, name: Literal['allocate calendar'], /, *, as_of: datetime.date | str | None = ..., study: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.study.CalendarStep]: ...
    @overload
    def report(self, name: Literal['allocate commitments'], /, *, as_of: datetime.date | str | None = ..., study: str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.study.Commitment]: ...
    @overload
    def report(self, name: Literal['allocate contract-limits'], /, *, as_of: datetime.date | str | None = ..., study: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.contract_limits.ContractShare]: ...
    @overload
    def report(self, name: Literal['allocate cost-impacts'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.cost_impacts.CostImpact]: ...
    @overload
    def report(self, name: Literal['allocate estimates'], /, *, as_of: datetime.date | str | None = ..., study: str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.study.CostShare]: ...
    @overload
    def report(self, name: Literal['allocate monthly-bill'], /, *, month: str, customer: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.monthly_bill.BillLine]: ...
    @overload
    def report(self, name: Literal['allocate recovery'], /, *, month: str, as_of: datetime.date | str | None = ..., study: str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.recovery.Recovery]: ...
    @overload
    def report(self, name: Literal['allocate requests'], /, *, as_of: datetime.date | str | None = ..., study: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.study.StudiedRequest]: ...
    @overload
    def report(self, name: Literal['allocate safe-harbor'], /, *, as_of: datetime.date | str | None = ..., resource: str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.safe_harbor.SafeHarbor]: ...
    @overload
    def report(self, name: Literal['allocate sponsor-cost'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.avoided.SponsorCost]: ...
    @overload
    def report(self, name: Literal['allocate study'], /, *, as_of: datetime.date | str | None = ..., study: str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.study.CostShare]: ...
    @overload
    def report(self, name: Literal['allocate uncompleted'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.uncompleted.Uncompleted]: ...
    @overload
    def report(self, name: Literal['allocate waivers'], /, *, as_of: datetime.date | str | None = ..., resource: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cost_allocation.safe_harbor.WaiverStep]: ...
    @overload
    def report(self, name: Literal['atc'], /, *, path: str | None = ..., at: datetime.date | str | None = ..., to: datetime.date | str | None = ..., now: datetime.date | str | None = ..., prescheduled: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.atc.reports.Atc]: ...
    @overload
    def report(self, name: Literal['atc check'], /, *, path: str, mw: decimal.Decimal | int | str, from_: datetime.date | str, to: datetime.date | str, non_firm: bool | None = ..., renews: str | None = ..., now: datetime.date | str | None = ..., prescheduled: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.atc.reports.Fit]: ...
    @overload
    def report(self, name: Literal['atc curtailments'], /, *, path: str, now: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.atc.curtailments.Curtailment]: ...
    @overload
    def report(self, name: Literal['balance-history'], /, *, from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., every: Literal['month', 'quarter', 'year'] | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.balance_history.DatedBalance]: ...
    @overload
    def report(self, name: Literal['balances'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.balances.Balance]: ...
    @overload
    def report(self, name: Literal['bank lines'], /, *, unexplained: bool | None = ..., party: str | None = ..., month: str | None = ..., from_: str | None = ..., to: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.bank.lines.BankLine]: ...
    @overload
    def report(self, name: Literal['bank reconcile'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.bank.reconciliation.Reconciled]: ...
    @overload
    def report(self, name: Literal['bill'], /, *, customer: str, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.bill.Line]: ...
    @overload
    def report(self, name: Literal['credits'], /, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.credits.Credit]: ...
    @overload
    def report(self, name: Literal['diff'], /, *, since: str, until: str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.audit.changes.Moved]: ...
    @overload
    def report(self, name: Literal['disputes'], /, *, as_of: datetime.date | str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.disputes.DisputeRow]: ...
    @overload
    def report(self, name: Literal['explain access-fee'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain accounts'], /, *, party: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain annual-rr'], /, *, upgrade: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain atc'], /, *, path: str, at: datetime.date | str | None = ..., now: datetime.date | str | None = ..., prescheduled: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain avoided'], /, *, upgrade: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain backstop'], /, *, year: int | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain bank'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain bank-line'], /, *, line: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain base-plan'], /, *, upgrade: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain base-plan-credits'], /, *, upgrade: str, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain calendar'], /, *, study: str, as_of: datetime.date | str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain company-rate'], /, *, owner: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain contract-limits'], /, *, study: str, as_of: datetime.date | str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain cost-impacts'], /, *, party: str, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain credit'], /, *, upgrade: str, month: str, payee: str | None = ..., payer: str | None = ..., party: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain entry'], /, *, month: str, account: str | None = ..., party: str | None = ..., for_month: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain estimates'], /, *, upgrade: str, as_of: datetime.date | str | None = ..., study: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain factor'], /, *, upgrade: str, por: str, pod: str, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain founding-charge'], /, *, upgrade: str, party: str, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain grid-charge'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain imbalance'], /, *, customer: str, month: str | None = ..., date: datetime.date | str | None = ..., hour: int | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain interest'], /, *, upgrade: str, party: str, quarter: str | None = ..., from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain invoice'], /, *, party: str, month: str, item: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain monthly-bill'], /, *, month: str, customer: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain net-rr'], /, *, upgrade: str, party: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain payout'], /, *, party: str | None = ..., date: datetime.date | str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain pool'], /, *, year: int | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain recovery'], /, *, upgrade: str, month: str, as_of: datetime.date | str | None = ..., study: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain roll-forward'], /, *, from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., provider: bool | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain roll-in'], /, *, upgrade: str, party: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain rto-access'], /, *, customer: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain rto-charges'], /, *, customer: str, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain rto-distribution'], /, *, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain safe-harbor'], /, *, resource: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain study'], /, *, upgrade: str, as_of: datetime.date | str | None = ..., study: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain transfer-charge'], /, *, agreement: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain uncompleted'], /, *, upgrade: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain value'], /, *, upgrade: str, party: str, discount_percent: decimal.Decimal | int | str, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain variance'], /, *, upgrade: str, party: str, date: datetime.date | str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['explain write-off'], /, *, upgrade: str, party: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.report.steps.Step]: ...
    @overload
    def report(self, name: Literal['factors'], /, *, month: str, upgrade: str | None = ..., por: str | None = ..., pod: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.factors.reports.PairInForce]: ...
    @overload
    def report(self, name: Literal['factors points'], /, *, month: str, upgrade: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.factors.reports.PointInForce]: ...
    @overload
    def report(self, name: Literal['flows'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.net_rr.Flow]: ...
    @overload
    def report(self, name: Literal['forecast'], /, *, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.endings.Forecast]: ...
    @overload
    def report(self, name: Literal['forecast cash'], /, *, every: Literal['year', 'day'] | None = ..., as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.value.PeriodCash]: ...
    @overload
    def report(self, name: Literal['forecast credits'], /, *, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.credits.YearCredits]: ...
    @overload
    def report(self, name: Literal['forecast flows'], /, *, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.credits.YearFlow]: ...
    @overload
    def report(self, name: Literal['forecast request'], /, *, upgrade: str, impact_mw: decimal.Decimal | int | str, from_: datetime.date | str, to: datetime.date | str | None = ..., mw: decimal.Decimal | int | str | None = ..., rate: decimal.Decimal | int | str | None = ..., own: bool | None = ..., as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.changes.FlowChange] | projections.report.table.Table[projections.forecast.changes.OwnChange]: ...
    @overload
    def report(self, name: Literal['forecast roll-in'], /, *, on: datetime.date | str, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.endings.RollInForecast]: ...
    @overload
    def report(self, name: Literal['forecast value'], /, *, discount_percent: decimal.Decimal | int | str, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.value.Value]: ...
    @overload
    def report(self, name: Literal['gl entry'], /, *, month: str, party: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.general_ledger.entries.EntryRow]: ...
    @overload
    def report(self, name: Literal['imbalance bill'], /, *, month: str | None = ..., customer: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.imbalance.reports.ImbalanceBill]: ...
    @overload
    def report(self, name: Literal['imbalance hours'], /, *, month: str, customer: str | None = ..., date: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.imbalance.reports.ImbalanceHour]: ...
    @overload
    def report(self, name: Literal['interest calc'], /, *, amount: decimal.Decimal | int | str, from_: datetime.date | str, to: datetime.date | str | None = ..., convention: str | None = ..., monthly: bool | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.interest.worksheet.WorksheetRow]: ...
    @overload
    def report(self, name: Literal['interest rates'], /, *, from_: str | None = ..., to: str | None = ..., monthly: bool | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.interest.rates.QuarterRate] | projections.report.table.Table[projections.interest.rates.MonthFactor]: ...
    @overload
    def report(self, name: Literal['invoice'], /, *, party: str | None = ..., month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.invoice.InvoiceRow]: ...
    @overload
    def report(self, name: Literal['invoices'], /, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., by_payee: bool | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.invoices.Invoiced]: ...
    @overload
    def report(self, name: Literal['invoices register'], /, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., as_of: datetime.date | str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.invoice.Issued]: ...
    @overload
    def report(self, name: Literal['invoices unsent'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.unsent.Unsent]: ...
    @overload
    def report(self, name: Literal['log'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., type: str | None = ..., after: int | str | None = ..., limit: int | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.audit.log.Logged]: ...
    @overload
    def report(self, name: Literal['net-rr'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.net_rr.NetRr]: ...
    @overload
    def report(self, name: Literal['opening'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.cutover.totals.ControlTotal]: ...
    @overload
    def report(self, name: Literal['parameters'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.parameters.values.ParameterValue]: ...
    @overload
    def report(self, name: Literal['payouts'], /, *, date: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., party: str | None = ..., reference: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.payouts.transfers.Transfer]: ...
    @overload
    def report(self, name: Literal['payouts register'], /, *, date: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.payouts.register.ListedPayout]: ...
    @overload
    def report(self, name: Literal['plans'], /, *, as_of: datetime.date | str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.plans.Instalment]: ...
    @overload
    def report(self, name: Literal['readings'], /, *, as_of: datetime.date | str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.readings.listing.ReadingChoice]: ...
    @overload
    def report(self, name: Literal['readings compare'], /, *, reading: str, choice: str, as_of: datetime.date | str | None = ..., from_: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.readings.comparison.Comparison]: ...
    @overload
    def report(self, name: Literal['repayment'], /, *, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.schedule.Scheduled]: ...
    @overload
    def report(self, name: Literal['resettlement'], /, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., all_: bool | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.resettlement.Resettled]: ...
    @overload
    def report(self, name: Literal['resettlement by-party'], /, *, month: str | None = ..., from_: str | None = ..., to: str | None = ..., all_: bool | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.invoicing.resettlement.PartyResettled]: ...
    @overload
    def report(self, name: Literal['roll-forward'], /, *, from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., provider: bool | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.general_ledger.roll_forward.RolledAccount] | projections.report.table.Table[projections.general_ledger.roll_forward.RolledProviderAccount]: ...
    @overload
    def report(self, name: Literal['rto access'], /, *, as_of: datetime.date | str | None = ..., customer: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.access.AccessRow]: ...
    @overload
    def report(self, name: Literal['rto access-fees'], /, *, as_of: datetime.date | str | None = ..., point: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.rates.AccessFeeRow]: ...
    @overload
    def report(self, name: Literal['rto backstop'], /, *, year: int | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.pool.PoolYearRow]: ...
    @overload
    def report(self, name: Literal['rto charges'], /, *, month: str, customer: str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.charges.Charge]: ...
    @overload
    def report(self, name: Literal['rto company-rates'], /, *, as_of: datetime.date | str | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.rates.CompanyRateRow]: ...
    @overload
    def report(self, name: Literal['rto distribution'], /, *, month: str, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.distribution.Distributed]: ...
    @overload
    def report(self, name: Literal['rto grid-charge'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.rates.GridChargeRow]: ...
    @overload
    def report(self, name: Literal['rto pool'], /, *, year: int | str | None = ..., as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.pool.Allocation]: ...
    @overload
    def report(self, name: Literal['rto services'], /, *, known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.charges.LiabilityRow]: ...
    @overload
    def report(self, name: Literal['rto transfer-charges'], /, *, as_of: datetime.date | str | None = ..., owner: str | None = ..., customer: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.rto.rates.TransferRow]: ...
    @overload
    def report(self, name: Literal['service-life'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.service_life.ServiceLife]: ...
    @overload
    def report(self, name: Literal['shares'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.upgrade_history.Share]: ...
    @overload
    def report(self, name: Literal['sources list'], /, *, as_of: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.audit.sources.PostedFile]: ...
    @overload
    def report(self, name: Literal['statement'], /, *, party: str, from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.statements.statement.StatementLine]: ...
    @overload
    def report(self, name: Literal['steps'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | None = ..., after: int | str | None = ..., limit: int | str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.audit.changes.Change]: ...
    @overload
    def report(self, name: Literal['timeline'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.upgrade_history.Milestone]: ...
    @overload
    def report(self, name: Literal['trial-balance'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., accrued: bool | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.general_ledger.double_entry.TrialBalance]: ...
    @overload
    def report(self, name: Literal['unpaid'], /, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.subledger.unpaid.Unpaid]: ...
    @overload
    def report(self, name: Literal['upcoming'], /, *, months: int | str | None = ..., as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.forecast.upcoming.Upcoming]: ...
    @overload
    def report(self, name: Literal['variance'], /, *, from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.variance.Variance]: ...
    @overload
    def report(self, name: str, /, *, known_at: int | datetime.date | str | None = ..., **options: Any) -> projections.report.table.Table[Any]:
        """Any report, by the name of its command, such as "balances" or "allocate base-plan"."""
    def scenario(self, events: Any, *, known_at: int | datetime.date | str | None = ..., reason: str | None = ..., told: str | None = ..., type: str | None = ..., fixed: Mapping[str, Any] | None = ..., timezone: str | None = ..., layout: str | None = ..., decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> _Scenario:
        """This ledger as it would be with these events, which are given as for `post`.

        Nothing is posted or copied. With `known_at`, they follow the log as it stood then."""
    def service_life(self, as_of: datetime.date | str | None = ..., *, upgrade: str | None = ..., party: str | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.service_life.ServiceLife]:
        """When crediting ends on each upgrade."""
    def statement(self, party: str, *, known_at: int | datetime.date | str | None = ..., from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ...) -> projections.statements.statement.Statement:
        """A party's `opening_balance`, its `closing_balance` and the `lines()` between them."""

class _Scenario(_Reports):
    """A ledger in which some events are tried. It has every report, and can post nothing."""
    positions: list[int]
    skipped: list[ledger.posting.changes.Skipped]
    notes: list[str]
    warnings: list[str]
    def forecast_changes(self, *, as_of: datetime.date | str | None = ..., rate_percent: decimal.Decimal | int | str | None = ..., lag_days: int | str | None = ..., repeat_last_year: bool | None = ..., case: Mapping[str, Any] | str | Iterable[str] | None = ..., upgrade: str | None = ..., party: str | Iterable[str] | None = ..., owner: str | None = ...) -> projections.report.table.Table[projections.forecast.changes.FlowChange] | projections.report.table.Table[projections.forecast.changes.OwnChange]:
        """Estimate how much more or less each payer would owe each payee with the events tried."""

class Ledger(_Reports):
    """A ledger in a SQLite file or at a PostgreSQL URL. Opening one creates nothing.

    `Ledger(":memory:")` is a new ledger in memory, which lasts until it is closed.
    It is an eventsourcing application, whose methods are the use cases.
    Every report takes the options of its command as keywords (`from_` for --from), and
    `known_at`. Dates may be `datetime.date` or ISO text. Rows are named tuples."""
    def __init__(self, db: str | pathlib.Path | Mapping[str, str] | None = ..., *, posted_by: str | None = ..., env: Mapping[str, str] | None = ...) -> None:
        """The library's runners give an `env`, some in place of `db`. Its GRIDLEDGER_DB is used."""
    def __enter__(self) -> Self: ...
    def __exit__(self, *_: object) -> None: ...
    def backup(self, path: str | pathlib.Path) -> projections.audit.verification.Anchor:
        """Copy the whole ledger to a SQLite file. Gives its last `position` and `hash`."""
    def bad_debt(self, party: str, *, borne_by: Literal['payees', 'provider'], reason: str, date: datetime.date | str | None = ..., invoice: str | None = ..., amount: decimal.Decimal | int | str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Give up on what a party has left unpaid, and say who bears the loss.

        From that day the sum is not overdue. The next close takes it off the party's account, and
        reversing its reference undoes it."""
    def bill_file(self, customer: str, extension: str, *, known_at: int | datetime.date | str | None = ..., month: str, as_of: datetime.date | str | None = ...) -> commands.output.documents.Rendered:
        """A customer's transmission bill for a month, in any format of `statement_file`."""
    def book_entry(self, month: str, *, amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Book a closed month's journal entry for the general ledger.

        The entry never changes afterwards. A later change to its month goes into the next entry."""
    def close(self) -> None:
        """Let go of the database. A ledger in memory is then gone."""
    def close_month(self, month: str, *, due: datetime.date | str | None = ..., catch_up: bool | None = ..., ask_again: bool | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Issue a month's invoices, with any differences on months closed before.

        A month is closed once, after it is over, and what it issued never changes. The receipt's
        rows are its credit lines."""
    def correct(self, what: int | str, changes: Mapping[str, Any], *, reason: str, told: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Reverse an event and post it again with some fields changed.

        Name the event by its id, its position or its service. Both steps are one batch, so whatever
        depends on the event stays in force."""
    def erase_source(self, sha256: str, *, reason: str, amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Erase a kept source file for good. Its events stay, and so does its SHA-256."""
    def export(self, kind: Literal['log', 'journal', 'beancount', 'trial-balance', 'opening', 'evidence'], path: str | pathlib.Path, *, as_of: datetime.date | str | None = ..., upgrade: str | None = ..., from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., known_at: int | datetime.date | str | None = ...) -> commands.export.Exported:
        """Write the file that `gridledger export KIND` writes, whole or not at all."""
    def forget_bank_name(self, alias: str, *, reason: str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Forget a name that was remembered for a party. The lines that it matched stay matched."""
    def import_bank(self, path: str | pathlib.Path, *, account: str | None = ..., match: Mapping[str, Any] | str | Iterable[str] | None = ..., remember: bool | None = ..., layout: str | None = ..., save_layout: str | None = ..., decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Record a bank's statement, from BAI2, camt.053, CSV or a workbook.

        Each line is recorded once, however many reports show it. It is explained if only one
        explanation fits, and else stays in suspense. The rows are the report's credits."""
    def import_factors(self, model: str | pathlib.Path, *, month: str, branches: str | pathlib.Path, points: str | pathlib.Path, decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Post the factors of a MATPOWER or PSS/E RAW case, from a month on.

        They replace what that month has for the same upgrades. Importing twice is safe."""
    def import_hours(self, path: str | pathlib.Path, *, customer: str | None = ..., timezone: str | None = ..., utc: bool | None = ..., hour_beginning: bool | None = ..., clock_hours: bool | None = ..., prices: str | pathlib.Path | None = ..., price_columns: Mapping[str, Any] | str | Iterable[str] | None = ..., price_ignore: str | Iterable[str] | None = ..., index_1: decimal.Decimal | int | str | None = ..., index_2: decimal.Decimal | int | str | None = ..., replace: bool | None = ..., decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Post hourly meter data from CSV or a workbook.

        The columns are date, hour (ending), taken_mw, scheduled_mw, index_1 and index_2. A date with
        a time of day needs no hour. With a customer column, every customer is imported. Hours that
        the ledger has are restated if they differ."""
    def import_rates(self, path: str | pathlib.Path, *, decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Post the interest rates in a file that are new or have changed.

        The file is FRED's monthly prime rate download (MPRIME), or a table of FERC's rates with the
        headings quarter and rate_percent."""
    def init(self) -> bool:
        """Create the ledger with the shipped interest rates. False if it is there already."""
    def invoice_file(self, party: str, extension: str, *, month: str, known_at: int | datetime.date | str | None = ...) -> commands.output.documents.Rendered:
        """A party's invoice or credit note, in any format of `statement_file`."""
    def match_bank_line(self, line: str, *, party: str | None = ..., invoice: str | None = ..., kind: Literal['receipt', 'payout', 'return', 'fee', 'interest', 'transfer', 'other'] | None = ..., payment: str | None = ..., suggested: bool | None = ..., undo: bool | None = ..., remember: bool | None = ..., reason: str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Say what a line of the bank's statement is, or change that.

        What its earlier match posted is reversed. The line "opening" is the opening difference."""
    def migrate(self) -> int:
        """Bring the ledger to this release's storage format. Gives the format that it had."""
    def pay(self, *, date: datetime.date | str | None = ..., payer: str | None = ..., payee: str | None = ..., upgrade: str | None = ..., to: str | None = ..., amount: decimal.Decimal | int | str | None = ..., id: str | None = ..., point_to_point: bool | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Record invoiced credits as paid straight from payer to payee, refunds included.

        Cash that comes to the provider is recorded by a bank import, and then paid out.

        A lump sum goes to its payer's oldest months first, pro rata within a month. The same sum
        from the same payer on the same day is posted once, unless it has an id of its own."""
    def payout(self, *, date: datetime.date | str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Pay each invoiced line as far as it is funded, and list the one sum to send each party.

        A party's lines are funded by its receipts and by what it is paid in the same payout."""
    def post(self, events: Any, *, reason: str | None = ..., told: str | None = ..., type: str | None = ..., fixed: Mapping[str, Any] | None = ..., timezone: str | None = ..., layout: str | None = ..., decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Append all of these events, or none: a DataFrame, a list of dicts, or one dict.

        A pandas or Polars DataFrame is read as a sheet of a workbook is, and takes the options
        that say how, such as `type` and `columns`. An event that is already in the log is skipped."""
    def post_files(self, *files: str | pathlib.Path, reason: str | None = ..., told: str | None = ..., save_layout: str | None = ..., type: str | None = ..., fixed: Mapping[str, Any] | None = ..., timezone: str | None = ..., layout: str | None = ..., decimal: Literal['point', 'comma'] | None = ..., columns: Mapping[str, Any] | str | Iterable[str] | None = ..., ignore: str | Iterable[str] | None = ..., sheet: str | None = ..., encoding: str | None = ..., day_first: bool | None = ..., words: Mapping[str, Any] | str | Iterable[str] | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Append all the events in some files, or none.

        A file may be CSV, TSV, a workbook, JSON or JSON Lines, or an OASIS reservation export. Rows
        that are already in the ledger are skipped, so posting twice is safe. What is probably not as
        it was meant is a doubt: it stops the batch, and names its answers."""
    def reissue(self, party: str, *, month: str, amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Issue an invoice again with today's names and addresses. Its number and lines stay.

        From then on it is printed and mailed with those details, and marked as reissued."""
    def replay(self, as_of: datetime.date | str | None = ..., *, upgrade: str | None = ..., party: str | None = ..., everything: bool | None = ..., known_at: int | datetime.date | str | None = ...) -> projections.report.table.Table[projections.crediting.balances.Balance]:
        """Give `balances` from the first event, with no cache, and rebuild the checkpoints."""
    def restore(self, path: str | pathlib.Path) -> projections.audit.verification.Anchor:
        """Fill an empty ledger from a backup or an exported log, with the same hashes."""
    def reverse(self, *events: int | str, reason: str, told: str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Void events, all or none. Name each by its id, its position or a payment's reference.

        An event that others depend on needs its replacement in the same batch: correct it instead."""
    def review(self, month: str, *, amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """See which credits differ from the month before, and record that they were looked over.

        Whatever is posted later makes the review stale."""
    def send(self, month: str, *, party: str | None = ..., again: bool | None = ..., outbox: str | pathlib.Path | None = ..., smtp: str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> projections.report.table.Table[commands.actions.send.Sent]:
        """Mail a closed month's invoices. One that fails is a row's `result`, and no error."""
    def source(self, sha256: str) -> bytes:
        """A posted file as it was, by its SHA-256 or the first 8 digits of that."""
    def statement_file(self, party: str, extension: str, *, known_at: int | datetime.date | str | None = ..., from_: datetime.date | str | None = ..., to: datetime.date | str | None = ..., as_of: datetime.date | str | None = ..., upgrade: str | None = ...) -> commands.output.documents.Rendered:
        """The statement's `content` as "pdf", "xlsx", "html", "csv" or "json", and `warnings`."""
    def update_rates(self, *, url: str | None = ..., amend: bool | None = ..., dry_run: bool | None = ..., request_key: str | None = ..., accept: str | Iterable[str] | None = ..., apply: str | Iterable[str] | None = ..., skip: str | Iterable[str] | None = ..., answer: Mapping[str, Any] | str | Iterable[str] | None = ...) -> commands.actions.receipt.Receipt:
        """Download the prime rate, and post the interest rate of each quarter that has none.

        It shows each quarter's arithmetic, which is FERC's. A rate that is in force stays as it is."""
    def verify(self, *anchors: str) -> projections.report.table.Table[projections.audit.verification.Check]:
        """One row for each check. The ledger is sound if every row's `result` is "ok"."""
