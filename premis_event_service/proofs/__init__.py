"""Proofs that one entry is in a ledger, and the checkpoints that they lead to. No Django."""
