"""The exact engine: presolve, a priced bound, and search. docs/engine.md has the picture."""
