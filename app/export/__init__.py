"""A study as a report, a picture or an animation. None of them needs a window."""
