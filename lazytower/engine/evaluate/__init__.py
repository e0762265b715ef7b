"""The evaluators, which compute the terms that a plan lists."""
