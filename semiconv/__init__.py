"""The cached layer between the numerics and the page. Internal to the dashboard."""
