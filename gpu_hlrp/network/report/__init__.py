"""What the map and the page show of a hub network."""
