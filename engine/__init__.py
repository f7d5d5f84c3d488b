"""Variables, designs, brushes, models, samplers, runs and studies. No Qt and no orbits."""
