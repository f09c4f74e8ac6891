"""The trade's words for fields, for event types and for the values of a choice.

Nothing here stands for `id` or `note`. A file that was posted with such a column ignored would
otherwise become a different file.
"""

from commands.intake.grid import key_of


def keys_in(words: str) -> set[str]:
    return set(map(key_of, words.split(",")))


# By field. A word that several fields share goes to the first that the table's type lacks.
_FIELDS = {
    "date": """effective date, effective, payment date, date paid, paid on, paid date, posting date,
        posted date, value date, transaction date, start date, start, begin date, service start,
        service start date, commencement date, commenced, funding date, date funded, funded on,
        close date, closed, closed on, date closed, study date, study closed,
        study close date, completion date, date received, received on, receipt date,
        contribution date, start time, wire date, advance date""",
    "end": """stop date, stop, end date, service end, service end date, termination date,
        expiration date, expiry date, last day, through, thru, requested stop date, requested stop,
        requested end date, requested end""",
    "start": "start date, requested start date, requested start, service start, begin date",
    "needed": "date needed, need date, date upgrade needed, upgrade needed, needed by",
    "discount_rate_percent": "discount rate",
    "requested": "request date, date requested, queue date, queued, date queued",
    "upgrade": """upgrade id, upgrade name, upgrade no, project, project id, project name, uid,
        network upgrade, creditable upgrade, facility, facility name""",
    "service": """tsr, tsr no, tsr number, tsr id, reservation, reservation no, reservation number,
        reservation id, oasis no, oasis number, oasis id, oasis ref, aref, service id, request,
        request id, request no, request number""",
    "study": "study id, study no, study number, study name, aggregate study, afs",
    "customer": "transmission customer, customer name, client, tc, requester, requestor",
    "sponsor": """project sponsor, upgrade sponsor, sponsor name, funded by, funder, funding party,
        project company, project entity, generator, interconnection customer""",
    "payee": "paid to, payee name, beneficiary, recipient, credited to",
    "payer": "paid by, payor, payer name, remitter, received from, utility",
    "owner": "transmission owner, trans owner, utility, utility name, transmission provider",
    "repayment": "repayment method, repayment type, reimbursement method, repaid by",
    "repayment_years": "repayment term, repayment period",
    "repayable_cap": "reimbursement cap, repayment cap, reimbursable cap",
    "repayable_percent": "reimbursable percent, reimbursement percent",
    "kind": "service type, type of service, service class, service kind, class, product",
    "amount": """amount paid, paid amount, payment, payment amount, amt, credit, credit amount,
        credit paid, credits paid, contribution, amount funded, funded amount, funding,
        sponsor payment, amount received, amount advanced""",
    "annual_rr": """annual revenue requirement, revenue requirement, annual rev req, arr, atrr, rr,
        annual transmission revenue requirement""",
    "in_service": """in service date, isd, date in service, energized, energization date,
        estimated completion, estimated completion date, estimated in service date, cod,
        commercial operation, commercial operation date""",
    "service_life_years": "service life, life, life years, life yrs, useful life, depreciable life",
    "rating_mw": "rating, capacity, capacity mw, thermal rating, facility rating, mw rating",
    "mw": """capacity, capacity mw, reserved capacity, reserved mw, mw reserved, granted mw,
        mw granted, contract demand, kw""",
    "impact_mw": "impact, mw impact, flow impact, incremental impact",
    "response_factor": """tdf, ptdf, otdf, df, distribution factor, shift factor, impact factor,
        transfer distribution factor""",
    "rate": "tariff rate, ptp rate, transmission rate, price, service rate",
    "rate_per": "rate period, rate basis, per",
    "rate_percent": "interest rate, ferc rate, annual rate, ferc interest rate, rate",
    "quarter": "qtr, calendar quarter",
}
FIELD_WORDS = {name: keys_in(words) for name, words in _FIELDS.items()}
# One party's role as the name of another. It takes the sheet's own name to vouch for these.
ROLE_WORDS = {"payee": {"sponsor", *FIELD_WORDS["sponsor"]}}
ROLE_WORDS["payer"] = {"customer", *FIELD_WORDS["customer"]}
BESIDE_A_REPAYMENT = {
    **dict.fromkeys(("term", "termyears", "termyrs", "years", "tenor"), "repayment_years"),
    "cap": "repayable_cap",
}
# Some event has each as a field, but so may any desk's table, with a meaning of its own.
_EVERYDAY = """balance, reference, due, item, outcome, dispute, payment, percent, clear, told,
    corrects, credits paid, credits received, interest earned, written off, rolled in, roll in"""
EVERYDAY_HEADINGS = keys_in(_EVERYDAY)

# Parts of a sheet's name that point to a type.
SHEET_WORDS = {
    "UpgradeFunded": ("upgrade", "fund", "sponsor", "project", "contribution", "advance"),
    "ServiceCommenced": ("service", "reservation", "tsr"),
    "AggregateStudyClosed": ("study", "studies", "impact"),
    "CreditPaid": ("credit", "payment", "paid", "receipt"),
    "TransmissionChargePaid": ("bill", "charge"),
    "CreditAdvised": ("advice", "advise", "schedule"),
    "InterestRateSet": ("interest", "ferc"),
    "ResponseFactorSet": ("factor",),
    "CreditsAssigned": ("assign",),
    "RollIn": ("rollin",),
}

# Firm service whose term decides whether it is long-term.
FIRM = "firm"
_CHOICES = {
    "network": """nits, nt, network integration, network service, firm network,
        network integration transmission service""",
    "long_term_firm": "ltf, lt firm, long term, ltfp, lfp, yearly firm",
    "short_term_firm": "stf, st firm, short term, sfp, monthly firm, weekly firm, daily firm",
    "non_firm": "nf, secondary, hourly non firm",
    "level": "level payments, level instalments, level installments, levelized, annuity",
    "equal_principal": "level principal, straight line",
    "bill_credits": "bill credit, transmission credits, transmission bill credits",
    "advised": "advice, as advised, schedule, contract schedule",
    "year": "yearly, annual, annually, yr",
    "month": "monthly, mo",
    "week": "weekly, wk",
    "day": "daily",
    "hour": "hourly, hr",
}
CHOICE_WORDS = {key_of(w): choice for choice, words in _CHOICES.items() for w in words.split(",")}


def choice_in(text: str, choices: tuple[str, ...]) -> str | None:
    """The choice that a cell names: "Long-Term Firm PTP" is long_term_firm."""
    key = key_of(text)
    bare = key.replace("pointtopoint", "").replace("ptp", "").removeprefix("per")
    for choice in choices:
        if key_of(choice) in (key, bare) or choice in (
            CHOICE_WORDS.get(key),
            CHOICE_WORDS.get(bare),
        ):
            return choice
    return FIRM if bare == FIRM and "long_term_firm" in choices else None
