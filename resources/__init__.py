"""Data only: presets, bodies, icons and an example table."""
