"""The sizes of the pipes: what each block of the network can take, and the least that all of it can cost."""
