"""The `.study` file. docs/studies.md describes its format."""
