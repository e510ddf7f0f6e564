"""Settings that would serve a result's user better. Each is tried first, on a small budget."""
