"""How compressors share a load, under a master sequencer or on cascaded switches: on average, and through time."""
