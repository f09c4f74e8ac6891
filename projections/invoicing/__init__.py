"""A month's lines and invoices. What is owed on them afterwards is the subledger's.

A close gives each party one invoice: the month's credits and charges, and the difference on each
earlier month that has changed since it was billed. If January was invoiced at 30,000 and is then
corrected to 10,000, February's invoice has a line of −20,000 for January. An invoice never changes.

    closing, issuing, amount_due   what a close is to issue
    parts, roll_ins, interest      the parts of a bill, and two that come from no other tariff
    bad_debts, correction_interest what a close bills for those
    own_lines                      a corrected line, and the adjustments that follow from it
    invoice, invoices              what was issued: each party's invoice, and the credit lines
    resettlement, bill             closed months, and one party's month, as they are now known
    explanation                    a line as issued, as it is now, and the corrections between
    month                          which step of its month the desk is at
"""
