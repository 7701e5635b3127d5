"""The least cover, which every goal may use: its ledger, its schedule and its methods."""
