"""The wiring of controls and HTTP routes. Internal to the dashboard."""
