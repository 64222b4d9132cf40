"""Hub choice: which hubs to open and whom they serve, on estimated routes."""
