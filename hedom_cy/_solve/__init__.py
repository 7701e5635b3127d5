"""One run: its time plan, its schedule, its ledger, and a driver for each goal."""
