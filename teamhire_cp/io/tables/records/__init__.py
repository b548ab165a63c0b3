"""The third stage of reading tables: from a `Reading` to an instance. Start at `assembling`."""
