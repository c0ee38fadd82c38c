"""From an order of containers to a schedule: CFHI and its rivals."""
