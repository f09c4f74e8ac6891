"""What a user does: post, reverse, close, pay, replay, restore and the rest.

An action that posts is declared in `commands.catalog`, and has its handler here. The handler asks
a projection what to post, and hands that to the `Door`. It holds no rule.
"""
