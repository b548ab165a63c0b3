"""The exact engine: presolve, bounds and search. docs/engine.md gives the whole picture."""
