"""Case files and results on disk."""
