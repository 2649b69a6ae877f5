"""Random mechanisms, judged by geometry and energy computed outside the engine. The property tests use them too."""
