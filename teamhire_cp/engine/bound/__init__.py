"""The bound: an LP on a few pairs, cuts, and prices that hold for all pairs."""
