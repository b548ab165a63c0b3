"""Answers to "why?" and "what else?", found by solving variants of an instance."""
