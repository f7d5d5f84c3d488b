"""What the Design panel shows of one design: values, figures, and linked files."""
