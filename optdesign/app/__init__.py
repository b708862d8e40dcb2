"""The local app. Only `server` and `views` know NiceGUI."""
