"""Checking the store against its ledger, and the two jobs that rewrite it: reindex and purge."""
