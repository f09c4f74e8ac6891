"""What may be posted about upgrades, studies, services and payments."""

from ledger.crediting.checks.payments import check_payments
from ledger.crediting.checks.repayment import check_repayment
from ledger.crediting.checks.routes import check_route, check_routed_study, routed_studies
from ledger.crediting.checks.service import check_service
from ledger.crediting.checks.stated import check_stated
from ledger.crediting.checks.study import check_study, studied_services
from ledger.crediting.checks.upgrade import check_upgrade
from ledger.crediting.events import PAYMENTS, SERVICE, STATED, STUDY, UPGRADE
from ledger.factors.events import FACTORS
from ledger.parameters.events import PARAMETERS
from ledger.posting.judging import Check

CHECKS = [
    Check(UPGRADE, check_upgrade),
    Check(UPGRADE, check_repayment),
    Check(STUDY, check_study, studied_services),
    Check(STUDY, check_routed_study),
    Check(SERVICE, check_service),
    Check(SERVICE, check_route),
    *(Check(kind, lambda *_: (), routed_studies) for kind in (FACTORS, PARAMETERS)),
    Check(PAYMENTS, check_payments),
    Check(STATED, check_stated),
]
