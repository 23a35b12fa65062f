"""Speed and scale, measured. Run with `make bench`."""
