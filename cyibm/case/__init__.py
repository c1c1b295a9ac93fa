"""What the user describes. Everything here is immutable, and none of it holds flow."""
