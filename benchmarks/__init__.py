"""How fast the service is, as ratios to two baselines. Run ``python -m benchmarks``."""
