"""What people read: progress, summaries, pages and pictures."""
