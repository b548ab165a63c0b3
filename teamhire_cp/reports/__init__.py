"""Results and instances for people: pages, tables and figures."""
