"""What hubs would cost, before a search of their routes."""
