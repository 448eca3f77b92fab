"""The project's own benchmark tasks. `python -m benchmarks --help` writes them out."""
