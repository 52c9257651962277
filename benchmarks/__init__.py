"""Speed and memory, measured against their targets. Run with `python run.py bench`."""
