"""Optimality-gap studies: many runs, kept safe on disk, summarised and drawn."""
