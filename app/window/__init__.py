"""The main window, its actions and theme, and the threads that work for it."""
