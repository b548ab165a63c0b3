"""The search: a first team, local search, and the solver on cores and neighbourhoods."""
