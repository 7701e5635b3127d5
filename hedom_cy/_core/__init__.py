"""What every algorithm stands on: rows, the covering instance, the cover state, budgets."""
