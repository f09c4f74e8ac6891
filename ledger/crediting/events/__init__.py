"""The events of Attachment Z2: upgrades, studies, services and payments."""

from ledger.crediting.events.payments import PAYMENTS, CreditPaid
from ledger.crediting.events.services import (
    BY_POINTS,
    ROUTED,
    SERVICE,
    PaidFromRates,
    ResponseFactorSet,
    ServiceCommenced,
    ServiceEnded,
    ServiceImpact,
)
from ledger.crediting.events.stated import (OWN_BOOKS, STATED, CreditAdjusted, CreditAdvised, OwnBooksOpened,)
from ledger.crediting.events.studies import STUDY, AggregateStudyClosed, StudyImpact, Year
from ledger.crediting.events.upgrades import (
    REVISABLE,
    TERMS,
    UPGRADE,
    CreditsAssigned,
    RollIn,
    TransmissionChargePaid,
    UpgradeFunded,
    UpgradeTermsRevised,
)

__all__ = [
    "BY_POINTS",
    "PAYMENTS", "OWN_BOOKS", "STATED", "CreditAdjusted", "CreditAdvised", "OwnBooksOpened",
    "REVISABLE",
    "ROUTED",
    "SERVICE",
    "STUDY",
    "TERMS",
    "UPGRADE",
    "AggregateStudyClosed",
    "CreditPaid",
    "CreditsAssigned",
    "PaidFromRates",
    "ResponseFactorSet",
    "RollIn",
    "ServiceCommenced",
    "ServiceEnded",
    "ServiceImpact",
    "StudyImpact",
    "TransmissionChargePaid",
    "UpgradeFunded",
    "UpgradeTermsRevised",
    "Year",
]
