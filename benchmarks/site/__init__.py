"""The standalone project, with the two baseline views in front of it."""
