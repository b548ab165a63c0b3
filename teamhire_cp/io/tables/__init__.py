"""Reading people's own tables, in three stages.

`io.cells` gives sheets, `meaning` finds the `Reading` of them, and `records` makes the instance.
"""
