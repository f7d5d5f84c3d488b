"""Orbital mechanics as small kernels on plain numbers and tuples, none of which allocates.

Lengths are km, times seconds and angles radians. A date is seconds since 1970. Kernels marked
`forceinline` hold no call and no early exit, so that a loop over them can be vectorised.
"""
