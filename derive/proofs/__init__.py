"""Symbolic proofs: normal forms, integration, residues, signs and reduction."""
