"""Whether partners gain by pooling their deliveries, and how they share the cost."""
