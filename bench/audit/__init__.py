"""A hunt for false claims: every question and every prover, against exact fractions."""
