"""The presets of `flyby` and `lowthrust`, and the studies that `benchmarks/` made of two."""
