"""The space-time kernel intensity."""
