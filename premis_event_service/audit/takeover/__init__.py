"""Taking over a database that 4.0 wrote."""
