"""What gridledger does where PacifiCorp's Attachment C is silent."""

from ledger.core.readings import Interpretation

BEYOND_PLANNING = Interpretation(
    "beyond_planning",
    "C Definitions",
    "If a period runs beyond the planning horizon, the planning rules go on.",
)
PATH_LIMITS = Interpretation(
    "path_limits",
    "C 3(a)",
    "A seasonal limit replaces the rating, up or down. An outage only lowers it, and of several "
    "limits the lowest holds.",
)
PLANNED_OUTAGES = Interpretation(
    "planned_outages",
    "C 3(a)",
    "The attachment applies outages in the near horizons. Here they count in planning too, so "
    "that no request is accepted across a known outage. Set atc_outages_in_planning to 0 to "
    "follow the attachment's letter.",
)
UPRATES = Interpretation(
    "uprates",
    "C 3(a)",
    "An upgrade adds to the rating from its in-service date, whoever pays for it, unless and "
    "until it is abandoned. A rating dated after the in-service date already includes it.",
)
ENDLESS_ROLLOVER = Interpretation(
    "endless_rollover",
    "C 3(b)(iv)",
    "Long-term firm and network service roll over without end, unless there is notice, a renewal "
    "or an early end.",
)
NO_SCHEDULE = Interpretation(
    "no_schedule",
    "C 3(b)(v)",
    "A firm service with no schedule is unused, and so is posted back. A set-aside with none is "
    "in full use, but for CBM, which is then unused.",
)
SALES_UP_TO_TTC = Interpretation(
    "sales_up_to_ttc",
    "C 3(b)(v)",
    "TTC limits all non-firm service on the path together, not each purchase. Where counterflow "
    "lifts non-firm ATC higher, that much is for sale.",
)
CURTAILMENT_SHARES = Interpretation(
    "curtailment_shares",
    "C 3(b)(v)",
    "All non-firm holders share a curtailment, in proportion to the MW that they hold and have "
    "not released.",
)
TRM_PARTS = Interpretation(
    "trm_parts",
    "C 3(c)(iv)",
    "TRM is loop flow plus the nomogram's allowance, or the stated TRM if that is more. All of it "
    "is released in the near horizons.",
)
OBSERVED_FLOW = Interpretation(
    "observed_flow",
    "C 3(c)(iv)A",
    "Of studied and observed loop flow the greater counts. The four months are those before the "
    "moment from which the horizons are counted.",
)
