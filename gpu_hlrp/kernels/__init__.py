"""What happens to one genome or one plan: plain functions over integer arrays, written once for all hardware."""
