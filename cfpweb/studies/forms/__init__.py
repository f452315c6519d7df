"""Forms that edit parts of the study file, and let the engine judge them."""
