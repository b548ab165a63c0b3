"""The first stage of reading tables: files and DataFrames as sheets of cells."""
