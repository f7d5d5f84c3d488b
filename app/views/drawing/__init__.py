"""What a plot is drawn with: the scene, the style, sketches, cells and axes."""
