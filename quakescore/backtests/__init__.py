"""Running models through past years, each window from the events before it."""
