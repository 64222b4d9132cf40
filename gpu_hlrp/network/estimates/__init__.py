"""What hubs would cost, before or without a search of their routes."""
