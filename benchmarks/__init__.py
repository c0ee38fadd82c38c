"""Speed and quality, measured. Run one at a time: `python -m benchmarks.NAME`."""
