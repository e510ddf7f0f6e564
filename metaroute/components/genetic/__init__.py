"""The generation loop as an algorithm, and its operators."""
