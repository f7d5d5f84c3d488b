"""What the window, its panels and the wizard share: a context, background jobs and controls."""
