"""A ready-made Django project around the app, configured by its environment."""
