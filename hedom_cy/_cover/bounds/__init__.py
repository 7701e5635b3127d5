"""Lower bounds from prices on the targets."""
