"""What is compared: the bins, events and windows of one test."""
