"""Problems in which each project takes one person, so that each person's choice can be exact."""
