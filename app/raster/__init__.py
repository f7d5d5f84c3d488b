"""From columns to pixels, in numba and without Qt. Images are premultiplied ARGB in uint32."""
