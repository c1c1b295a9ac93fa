"""The scene, the run and the frames. Nothing here knows of widgets."""
