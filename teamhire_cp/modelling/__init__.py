"""Stating a problem, and compiling it to sparse rows. Nothing here imports a solver."""
