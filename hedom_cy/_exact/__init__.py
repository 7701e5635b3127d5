"""Proofs: exact solvers and lower bounds."""
