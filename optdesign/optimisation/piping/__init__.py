"""Sizing the pipes: the ways to size each block, designs for the whole network, and bounds on their cost."""
