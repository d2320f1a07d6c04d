"""The front page, and the box that is at the top of every page."""
