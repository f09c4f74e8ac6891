"""What a user does: post, reverse, close, pay, replay, restore and the rest.

An action reads its arguments, asks a projection what to post, posts it and gives a receipt. It
holds no rule. `commands.python_api.Ledger` offers each as a method.
"""
