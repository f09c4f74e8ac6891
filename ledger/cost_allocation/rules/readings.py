"""What gridledger does where Attachments J and Z1 are silent, in the order of the manual."""

from ledger.core.readings import Interpretation, Reading

FIXED_SHARES = Interpretation(
    "fixed_shares",
    "Z1 V.b",
    "A study's shares are fixed by the events dated on or before its close. A later withdrawal or "
    "redispatch moves no cost.",
)
LATE_IN_SERVICE = Reading(
    "late_in_service",
    "Z1 V.a",
    "A revised in-service date moves no Commitment Date, start, share or levelized charge.",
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
    "A levelized charge moves in proportion to the upgrade's RR: from the start if it is funded "
    "with another RR than its study estimated, and from the date of each revision.",
)
UNSIGNED_REQUESTS = Reading(
    "unsigned_requests",
    "Z1 II, IV",
    "A request that lacks a study agreement at the close bears no cost, as if it were withdrawn. A "
    "kind of agreement is required only if the study records one of that kind for some request.",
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
    "An upgrade that is ready early is committed on the day that it is needed.",
)
DEFERRAL = Interpretation(
    "deferral",
    "Z1 V.a",
    "A deferral moves a request's start and not its end.",
)
SERVICE_LEAD = Interpretation(
    "service_lead",
    "Z1 II",
    "The six months' lead counts from the season's last day.",
)
SUMMERS = Interpretation(
    "summers",
    "Z1 V.b",
    "A summer model counts if 1 June of its year is on or after the Commitment Date. A negative "
    "impact counts as zero, and so does a missing row for a summer outside the request's term.",
)
IMPACT_ROWS = Interpretation(
    "impact_rows",
    "Z1 V.b",
    "A missing row inside the term is refused. An impact with no `summer` is taken as the average. "
    "On an upgrade that the study did not estimate, a request's impact is the signed mean of its "
    "rows.",
)
DISCOUNT_RATE = Interpretation(
    "discount_rate",
    "Z1 V.c",
    "The draft names no discount rate, so each event gives its own and there is no default.",
)
MONTHLY_DISCOUNTING = Interpretation(
    "monthly_discounting",
    "Z1 V.c",
    "Monthly amounts are paid at the month's end, a part of a month by days, and are discounted at "
    "a twelfth of the annual rate to the start of the period's first month.",
)
ODD_CENTS = Interpretation(
    "odd_cents",
    "Z1 V.c",
    "Odd cents go to the largest remainders, so that the parts add up.",
)
LEVELIZED_CHARGE = Interpretation(
    "levelized_charge",
    "Z1 VI.A",
    "A levelized charge is billed, and is recoverable, on each day of the studied term that the "
    "service runs and the upgrade is funded, even before the upgrade is in service. Billing goes "
    "on after a roll-in or the end of the service life, but nothing more becomes recoverable.",
)
ROLLOVER_OUTSIDE = Interpretation(
    "rollover_outside",
    "Z1 II",
    "A request exercises a reservation priority if a `RolloverExercised` names it as the renewal.",
)
CONTRACT_QUEUE = Interpretation(
    "contract_queue",
    "Z1 III.b",
    "The queue is in the order of the requests' dates, and those of one day share in proportion. "
    "A request gets what is left for the whole of its requested term. The limit moves no share of "
    "an upgrade's cost.",
)
EARLY_ESTIMATE = Interpretation(
    "early_estimate",
    "Z1 III.c",
    "An estimate counts every request that is not withdrawn, whatever agreements it has executed.",
)
NO_ZONE_BENEFITS = Interpretation(
    "no_zone_benefits",
    "J III.A",
    "If no zone has enough benefit, the home zone bears the zonal part.",
)
CIRCUIT = Interpretation(
    "circuit",
    "J III",
    "Only the test of cost takes a circuit's upgrades together, and each keeps its own zone and "
    "benefits. Approved upgrades are grouped with each other, unless abandoned, and a resource's "
    "with its own.",
)
JOINS_BASE_PLAN = Interpretation(
    "joins_base_plan",
    "J II, III",
    "A funded upgrade can join the base plan from the day of its roll-in. Its founding customers' "
    "charges stop on the day of the approval.",
)
OUT_OF_BASE_PLAN = Interpretation(
    "out_of_base_plan",
    "J III.A",
    "An upgrade is left out once it is displaced or abandoned, and from its deferral until the "
    "deferral ends. It returns if the upgrade that deferred or displaced it is abandoned.",
)
LOAD_RATIO = Interpretation(
    "load_ratio",
    "J III.D.2",
    "The draft gives no measure of a customer's part. It is the customer's share of the zone's "
    "load, and for the region-wide amount its share of all load.",
)
DESIGNATED_CHARGE = Interpretation(
    "designated_charge",
    "Z1 VI.B",
    "The directly assigned cost is a present worth. It is levelized monthly over the commitment "
    "from the day that crediting goes live, and all of that charge is recoverable.",
)
DESIGNATED_RR = Interpretation(
    "designated_rr",
    "J III.B",
    "The RR that earns credits is the upgrade's annual RR × directly assigned ÷ cost. With no "
    "`annual_rr`, the cost is converted as a requested upgrade's present worth is.",
)
DESIGNATED_REQUEST = Interpretation(
    "designated_request",
    "J III.B; Z1 VI.B",
    "A studied request that is a designated resource pays its charge × directly assigned ÷ cost, "
    "from the day of its designation. Rates bear the rest, which earns no credits: it is left out "
    "of the RR and of the request's funding share.",
)
SAFE_HARBOR = Interpretation(
    "safe_harbor",
    "J III.B",
    "All of a resource's upgrades count toward its limit. The small ones stay in the base plan, "
    "and the others share the directly assigned cost in proportion.",
)
WAIVER = Interpretation(
    "waiver",
    "J III.C",
    "A waiver counts from the day of its decision, and a further upgrade from its designation. "
    "Earlier charges stand.",
)
WAIVER_STUDY = Interpretation(
    "waiver_study",
    "J III.C.1",
    "A waiver study is billed whole in the month of its date, whether or not the waiver is "
    "granted, and earns no credits.",
)
ANNUAL_DISCOUNTING = Interpretation(
    "annual_discounting",
    "J IV, V",
    "The annual RR is level and paid at each year's end: a spreadsheet's `PMT(rate, "
    "service_life_years, -present_worth)`. Revising the service life does not convert it again.",
)
BASE_YEAR = Interpretation(
    "base_year",
    "J VI.D",
    "Years are discounted at the event's own rate to 1 January of `base_year`, by default the year "
    "of `date`.",
)
AVOIDED_IN_RATES = Interpretation(
    "avoided_in_rates",
    "J VI.D",
    "Rates bear an avoided RR over the months that were valued, from `first_month`. Each year's "
    "amount is that year's RR × avoided RR ÷ time value, so together they are worth the avoided "
    "RR.",
)
SMALL_AVOIDED = Interpretation(
    "small_avoided",
    "J VI.D",
    "The region bears its part of an avoided RR even if the upgrade is a small one.",
)
AVOIDED_LIMIT = Interpretation(
    "avoided_limit",
    "J VI.A",
    "A resource has one Safe Harbor Cost Limit, which its deferred and displaced upgrades use up "
    "in date order. Those of one day share what is left in proportion.",
)
NOTHING_AVOIDED = Interpretation(
    "nothing_avoided",
    "J VI.A",
    "Only what the base plan would have borne is avoided. That leaves out a cost that is directly "
    "assigned for a short commitment or too much capacity, and an upgrade that was already "
    "abandoned. Nothing is avoided once the requested upgrade is abandoned.",
)
NET_COST = Interpretation(
    "net_cost",
    "J VI.D.3",
    "A net cost is never below zero. It changes no balance: post what the sponsor pays, or is "
    "refunded, as `UpgradeFunded`.",
)
AVOIDED_REFUND = Interpretation(
    "avoided_refund",
    "J VI.D.3",
    "A refund dated from the first deferral or displacement on is taken to return the avoided RR, "
    "and does not lower the upgrade's cost. Only what it returns beyond the avoided RR does.",
)
RATES_PAY = Interpretation(
    "rates_pay",
    "Z2 III.2",
    "Rates pay from a service's first day or not at all, so the event is dated by then.",
)
RATES_RECEIVE = Interpretation(
    "rates_receive",
    "Z2 III.2",
    "Rates also receive what newer customers pay for that service, and the net is what the formula "
    "divides.",
)
