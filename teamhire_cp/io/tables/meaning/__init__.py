"""The second stage of reading tables: from sheets to a `Reading` of what they mean.

A guess that could change the answer needs support from the cells, or else becomes a question.
Start at `steps`.
"""
