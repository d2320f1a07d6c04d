"""The routes for programs: AtomPub, JSON, downloads, metrics and the API's description."""
