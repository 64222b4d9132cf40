"""Sun's two-phase method: an ant colony for hubs and allocation, and a GA for the routes."""
