"""Speed and memory, measured for docs/performance.md. Run `python -m benchmarks` in a checkout."""
