"""Knowing the people and the projects of an earlier plan again, in a later export.

Codes get replaced, and roles of one name are numbered by their rows. So an id is trusted only where
nothing speaks against it. Otherwise names decide, and then skills and dates.
"""
