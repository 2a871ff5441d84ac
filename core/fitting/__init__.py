"""Finding a model's parameters, and the model itself, from the samples."""
