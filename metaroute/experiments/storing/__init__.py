"""The stored runs, and the keys that they are stored under."""
