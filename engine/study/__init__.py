"""A study's designs, state and runs. The window, the commands and the API all work on these."""
