"""Pictures of models and results. They are read through the public API, and no machine is treated specially.

model -> scene (parts on bodies) --+--> stage (matplotlib) -> frames -> movie (GIF, MP4), drawing
result -> motion, flashes, camera -+--> payload (JSON) -> player.js -> page (player, report)
"""
