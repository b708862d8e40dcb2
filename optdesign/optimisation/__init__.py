"""The search for the design of least life-cycle cost, and the proof of how close it is."""
