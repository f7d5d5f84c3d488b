"""The texts of the Help menu."""

from ... import __version__
from ..views.drawing.plaintext import tip_table

GESTURES = tip_table(
    "In a view",
    [
        ("Hover", "See a design's values"),
        ("Click", "Choose a design and see its details"),
        ("Shift-click", "Mark or unmark a design"),
        ("Drag", "Brush; in 3D, turn"),
        ("Drag a brush, its edge or the attractor", "Move it"),
        ("Shift-drag", "Mark the designs in a box"),
        ("Drag a parallel axis's title; click its arrow", "Move it; flip it"),
        ("Double-click", "Clear the brushes there; in a matrix, open the pair"),
        ("Wheel", "Zoom"),
        ("Ctrl-drag or middle-drag", "Pan"),
        ("Right-click, or the Menu key", "Attractor, guides, cameras, picture"),
        ("Left, Right", "Choose the next design along the Pareto front"),
        ("Up, Down", "Choose the next visible design"),
        ("Space", "Mark or unmark the chosen design"),
        ("+, −", "Zoom about the chosen design"),
    ],
)
ABOUT = (
    f"Tradespace {__version__} is a trade-space explorer. It is an independent implementation of "
    "the ideas of Penn State's ARL Trade Space Visualizer (ATSV)."
)
