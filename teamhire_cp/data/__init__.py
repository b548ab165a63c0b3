"""Instances, rules and results, and the plain check of one against the other."""
