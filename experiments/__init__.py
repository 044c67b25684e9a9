"""The cached solver layer: from a query string to numbers. Internal to the dashboard."""
