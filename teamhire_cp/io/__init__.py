"""Files and tables, in and out. Nothing here optimises."""
