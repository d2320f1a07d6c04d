"""The pages and downloads of the fixity report, the failures and the period's report."""
