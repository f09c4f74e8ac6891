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
from ledger.crediting.events.stated import (
    OWN_BOOKS,
    STATED,
    CreditAdjusted,
    CreditAdvised,
    OwnBooksOpened,
    RollInWrittenOff,
)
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
    "OWN_BOOKS",
    "PAYMENTS",
    "REVISABLE",
    "ROUTED",
    "SERVICE",
    "STATED",
    "STUDY",
    "TERMS",
    "UPGRADE",
    "AggregateStudyClosed",
    "CreditAdjusted",
    "CreditAdvised",
    "CreditPaid",
    "CreditsAssigned",
    "OwnBooksOpened",
    "PaidFromRates",
    "ResponseFactorSet",
    "RollIn",
    "RollInWrittenOff",
    "ServiceCommenced",
    "ServiceEnded",
    "ServiceImpact",
    "StudyImpact",
    "TransmissionChargePaid",
    "UpgradeFunded",
    "UpgradeTermsRevised",
    "Year",
]
