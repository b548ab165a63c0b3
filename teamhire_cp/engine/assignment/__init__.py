"""Problems in which each project takes one person, and each person's choice is a knapsack."""
