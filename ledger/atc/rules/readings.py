"""What gridledger does where PacifiCorp's Attachment C is silent."""

from ledger.core.readings import Interpretation

BEYOND_PLANNING = Interpretation(
    "beyond_planning",
    "C Definitions",
    "If a period runs beyond the planning horizon, that horizon's rules apply to the rest of it.",
)
PATH_LIMITS = Interpretation(
    "path_limits",
    "C 3(a)",
    "A seasonal limit replaces the path's rating, whether it is higher or lower. An outage can "
    "lower the path's capability, but never raise it. If several limits apply at once, the lowest "
    "holds.",
)
PLANNED_OUTAGES = Interpretation(
    "planned_outages",
    "C 3(a)",
    "Attachment C applies outages only in the scheduling and operating horizons. gridledger "
    "applies them in the planning horizon too, so that no request is accepted across a known "
    "outage. To follow the attachment to the letter, set the parameter atc_outages_in_planning to "
    "0.",
)
UPRATES = Interpretation(
    "uprates",
    "C 3(a)",
    "An upgrade adds to the path's rating from its in-service date, whoever pays for it, and "
    "stops adding if it is abandoned. A rating that is dated after the in-service date is taken "
    "to include the upgrade already.",
)
ENDLESS_ROLLOVER = Interpretation(
    "endless_rollover",
    "C 3(b)(iv)",
    "Long-term firm and network services are assumed to renew for ever, so their capacity stays "
    "held. That stops if the customer gives notice, renews with a new service, or ends the "
    "service early.",
)
NO_SCHEDULE = Interpretation(
    "no_schedule",
    "C 3(b)(v)",
    "A firm service with no schedule counts as unused, so its capacity is posted back for "
    "non-firm sale. A set-aside with no schedule counts as fully used. The exception is a "
    "set-aside for CBM, which counts as unused.",
)
SALES_UP_TO_TTC = Interpretation(
    "sales_up_to_ttc",
    "C 3(b)(v)",
    "TTC limits the total of all non-firm service on the path, and not each purchase separately. "
    "If power scheduled in the opposite direction lifts non-firm ATC above what that limit "
    "leaves, the higher amount is for sale.",
)
CURTAILMENT_SHARES = Interpretation(
    "curtailment_shares",
    "C 3(b)(v)",
    "All non-firm customers share a curtailment, in proportion to the MW that they hold and have "
    "not given back.",
)
TRM_PARTS = Interpretation(
    "trm_parts",
    "C 3(c)(iv)",
    "TRM is the margin for loop flow plus the margin for a nomogram, or the TRM stated with the "
    "path's rating if that is greater. In the scheduling and operating horizons, all of TRM is "
    "released for non-firm sale.",
)
OBSERVED_FLOW = Interpretation(
    "observed_flow",
    "C 3(c)(iv)A",
    "If loop flow was both studied and observed, the greater figure counts. An observed flow "
    "counts if it was in the four months before the moment from which the horizons are counted.",
)
