"""What makes the library easy in a notebook: displays, frames and saving."""
