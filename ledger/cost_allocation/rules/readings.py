"""What gridledger does where Attachments J and Z1 are silent."""

from ledger.core.readings import Interpretation, Reading

FIXED_SHARES = Interpretation(
    "fixed_shares",
    "Z1 V.b",
    "A study's shares are fixed by the events dated on or before its close. A later withdrawal or "
    "choice of redispatch does not move any cost to another request.",
)
LATE_IN_SERVICE = Reading(
    "late_in_service",
    "Z1 V.a",
    "If an upgrade's in-service date is revised, the Commitment Date and the requests' starts, "
    "shares and monthly charges all stay as the study set them.",
    "dates_stand",
    {
        "service_deferred": (
            "A revised in-service date takes the place of the study's estimate. It moves the "
            "Commitment Date, the starts, the shares and the levelized charges, from the "
            "beginning."
        )
    },
    by_upgrade=True,
)
REVISED_RR = Interpretation(
    "revised_rr",
    "Z1 V.c",
    "If an upgrade's RR is revised, each levelized charge changes from that date, in the same "
    "proportion as the RR that the upgrade was funded with.",
)
UNSIGNED_REQUESTS = Reading(
    "unsigned_requests",
    "Z1 II, IV",
    "A request that has not signed a study agreement by the study's close pays nothing, as if it "
    "had been withdrawn. Each of the two kinds of agreement is required only if the study records "
    "that kind for at least one request.",
    "left_out",
    {
        "included": (
            "A missing study agreement is a breach, but only `RequestWithdrawn` leaves a request "
            "out."
        )
    },
    by_upgrade=True,
)
COMMITMENT = Interpretation(
    "commitment",
    "Z1 V.a",
    "If an upgrade is ready early, its Commitment Date is still the day on which it is needed.",
)
DEFERRAL = Interpretation(
    "deferral",
    "Z1 V.a",
    "When a request is deferred, its start moves but its end does not.",
)
SERVICE_LEAD = Interpretation(
    "service_lead",
    "Z1 II",
    "The six months before service may start are counted from the last day of the open season.",
)
SUMMERS = Interpretation(
    "summers",
    "Z1 V.b",
    "A summer model counts if 1 June of its year is on or after the Commitment Date. A negative "
    "impact counts as zero. So does a missing row, if that summer is outside the request's term of "
    "service.",
)
IMPACT_ROWS = Interpretation(
    "impact_rows",
    "Z1 V.b",
    "A missing row is refused if that summer is inside the request's term. An impact with no "
    "`summer` is taken to be the average already. If the study has no estimate for an upgrade, a "
    "request's impact is the plain average of its rows, with negative rows counted as negative.",
)
DISCOUNT_RATE = Interpretation(
    "discount_rate",
    "Z1 V.c",
    "The draft names no discount rate. Each event must give its own, and there is no default.",
)
MONTHLY_DISCOUNTING = Interpretation(
    "monthly_discounting",
    "Z1 V.c",
    "Each monthly amount is treated as paid at the end of its month, and a part of a month counts "
    "by its days. The amounts are discounted at a twelfth of the annual rate for each month, back "
    "to the start of the period's first month.",
)
ODD_CENTS = Interpretation(
    "odd_cents",
    "Z1 V.c",
    "When an amount is divided, any cents left over go to the parts that lost most in rounding "
    "down, so that the parts add up.",
)
LEVELIZED_CHARGE = Interpretation(
    "levelized_charge",
    "Z1 VI.A",
    "A levelized charge is billed for each day of the request's term in the study on which the "
    "service is running and the upgrade is funded, even before the upgrade is in service. The "
    "customer can recover those charges through credits. Billing continues after the owner rolls "
    "the upgrade into general rates, and after its service life ends, but those later charges "
    "cannot be recovered.",
)
ROLLOVER_OUTSIDE = Interpretation(
    "rollover_outside",
    "Z1 II",
    "A request counts as a renewal under a reservation priority if a `RolloverExercised` event "
    "names it as the renewal.",
)
CONTRACT_QUEUE = Interpretation(
    "contract_queue",
    "Z1 III.b",
    "Requests are served in the order of their dates, and requests of the same day share in "
    "proportion to what they need. A request gets only the MW that are free throughout its "
    "requested term. The limit does not change anyone's share of an upgrade's cost.",
)
EARLY_ESTIMATE = Interpretation(
    "early_estimate",
    "Z1 III.c",
    "An early estimate counts every request that has not been withdrawn, whether or not it has "
    "signed its study agreements.",
)
NO_ZONE_BENEFITS = Interpretation(
    "no_zone_benefits",
    "J III.A",
    "If no zone has enough benefit, the upgrade's own zone pays all of the zones' part.",
)
CIRCUIT = Interpretation(
    "circuit",
    "J III",
    "A circuit's upgrades are added together only to decide whether they are small. Each keeps its "
    "own zone and benefits. An approved upgrade is added to the other approved upgrades that are "
    "not abandoned. A designated resource's upgrade is added only to that resource's other "
    "upgrades.",
)
JOINS_BASE_PLAN = Interpretation(
    "joins_base_plan",
    "J II, III",
    "A funded upgrade can join the base plan on or after the day of its roll-in. Its founding "
    "customers stop paying for it on the day of the approval.",
)
OUT_OF_BASE_PLAN = Interpretation(
    "out_of_base_plan",
    "J III.A",
    "An upgrade leaves the base plan when it is displaced or abandoned, and for as long as it is "
    "deferred. It returns if the upgrade that deferred or displaced it is abandoned.",
)
LOAD_RATIO = Interpretation(
    "load_ratio",
    "J III.D.2",
    "The draft does not say how to measure a customer's part. A zone's amount is shared in "
    "proportion to the customers' loads in that zone, and the region's amount in proportion to "
    "their loads in all zones.",
)
DESIGNATED_CHARGE = Interpretation(
    "designated_charge",
    "Z1 VI.B",
    "The directly assigned cost is treated as a present worth, and turned into equal monthly "
    "charges over the years of the commitment. The charges start when the upgrade is both funded "
    "and in service. The customer can recover all of them through credits.",
)
DESIGNATED_RR = Interpretation(
    "designated_rr",
    "J III.B",
    "Only the directly assigned part of the RR earns credits. That part is the upgrade's annual RR "
    "× its directly assigned cost ÷ its whole cost. If no `annual_rr` is given, the RR is worked "
    "out from the cost, as it is from a requested upgrade's present worth.",
)
DESIGNATED_REQUEST = Interpretation(
    "designated_request",
    "J III.B; Z1 VI.B",
    "If a request in a study is for a designated resource, then from the day of the designation it "
    "pays its monthly charge × its directly assigned cost ÷ its whole cost. General rates pay the "
    "rest. That rest earns no credits, so it is left out of the upgrade's RR and of the request's "
    "share of the funding.",
)
SAFE_HARBOR = Interpretation(
    "safe_harbor",
    "J III.B",
    "All of a resource's upgrades count toward its Safe Harbor Cost Limit. The small ones stay in "
    "the base plan, and the others share the directly assigned amount in proportion to their "
    "costs.",
)
WAIVER = Interpretation(
    "waiver",
    "J III.C",
    "A waiver takes effect on the day of its decision, and an added upgrade on the day of its "
    "designation. Charges for earlier days do not change.",
)
WAIVER_STUDY = Interpretation(
    "waiver_study",
    "J III.C.1",
    "A waiver study is billed in full in the month of its date, whether or not the waiver is "
    "granted. It earns no credits.",
)
ANNUAL_DISCOUNTING = Interpretation(
    "annual_discounting",
    "J IV, V",
    "A present worth is turned into an equal RR for each year, paid at the year's end. In a "
    "spreadsheet this is `PMT(rate, service_life_years, -present_worth)`. If the service life is "
    "revised later, the RR is not worked out again.",
)
BASE_YEAR = Interpretation(
    "base_year",
    "J VI.D",
    "Each year is discounted at the event's own rate, back to 1 January of `base_year`. If "
    "`base_year` is left out, it is the year of the event's `date`.",
)
AVOIDED_IN_RATES = Interpretation(
    "avoided_in_rates",
    "J VI.D",
    "Rates pay an avoided RR over the same months that were valued, starting with `first_month`. "
    "Each year's amount is that year's RR × the avoided RR ÷ the time value, so that the amounts "
    "together are worth the avoided RR.",
)
SMALL_AVOIDED = Interpretation(
    "small_avoided",
    "J VI.D",
    "The region pays its part of an avoided RR even if the base plan upgrade is a small one.",
)
AVOIDED_LIMIT = Interpretation(
    "avoided_limit",
    "J VI.A",
    "A resource has one Safe Harbor Cost Limit for all of its deferred and displaced upgrades, and "
    "they use it up in date order. Upgrades with the same date share what is left in proportion to "
    "what each would avoid.",
)
NOTHING_AVOIDED = Interpretation(
    "nothing_avoided",
    "J VI.A",
    "Only a cost that the base plan would have paid can be avoided. So a cost is not avoided if it "
    "is directly assigned because the commitment is too short or the customer has too much "
    "capacity. Nothing is avoided if the base plan upgrade was already abandoned, or once the "
    "requested upgrade is abandoned.",
)
NET_COST = Interpretation(
    "net_cost",
    "J VI.D.3",
    "A sponsor's net cost is never below zero. It does not change any balance by itself: post what "
    "the sponsor pays, or is refunded, as `UpgradeFunded`.",
)
AVOIDED_REFUND = Interpretation(
    "avoided_refund",
    "J VI.D.3",
    "A refund to the sponsor, dated on or after the first deferral or displacement, is treated as "
    "handing back the avoided RR. It lowers the upgrade's cost only by any amount above the "
    "avoided RR.",
)
RATES_PAY = Interpretation(
    "rates_pay",
    "Z2 III.2",
    "Rates pay a service's credits from its first day or not at all, so the event must be dated on "
    "or before that day.",
)
RATES_RECEIVE = Interpretation(
    "rates_receive",
    "Z2 III.2",
    "If later customers owe credits to that service, rates receive those credits too. The region "
    "and the zones share the net amount: credits paid less credits received.",
)
