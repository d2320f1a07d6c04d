"""What the HTML pages work out before a template shows it."""
