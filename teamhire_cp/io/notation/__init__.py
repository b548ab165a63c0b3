"""How people type one value in a cell: a number, a date, a unit, a mark or a list."""
