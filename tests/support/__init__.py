"""What several tests share: stores, servers and database servers."""
