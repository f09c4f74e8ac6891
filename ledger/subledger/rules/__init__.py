"""Setting cash against debt, as pure arithmetic in cents.

lines      what is unpaid from one payer to one payee
account    what one party has unpaid of its invoices
interest   what that earns when it is late, or on a plan
replay     taking an account through its history, in order of date
"""
