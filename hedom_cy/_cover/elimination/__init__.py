"""Proofs by sparse bucket elimination."""
