"""What the logs of a running plant tell: its air, its switch settings, and how far the model is from its meters."""
