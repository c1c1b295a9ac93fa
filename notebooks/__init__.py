"""A short course, and the notebook that holds the dashboard."""
