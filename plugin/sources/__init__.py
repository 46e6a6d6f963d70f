"""What a run reads: layers, rasters and their reference systems."""
