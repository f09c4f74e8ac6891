"""Explanations: each figure's workings, with its clause and the events behind it.

They hold no rule. Each module runs the calculation of one kind of figure, and puts into words the
records that it left in the journal.
"""
