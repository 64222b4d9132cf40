"""The first routes for an allocation."""
