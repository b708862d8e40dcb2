"""Air, pipes, compressors, dryers and storage: plain SI numbers and arrays in and out."""
