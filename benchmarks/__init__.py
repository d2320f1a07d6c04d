"""How fast the service is, beside its release. Run ``python -m benchmarks``."""
