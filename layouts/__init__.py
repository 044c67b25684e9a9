"""The page and its figures. Internal to the dashboard."""
