"""Statements, their balances, and what a line's code and words show. Figures are in cents."""
