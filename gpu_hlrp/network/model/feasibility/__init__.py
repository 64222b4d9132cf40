"""What can be known of an instance without a search: which hubs reach whom, and proofs that there is no plan."""
