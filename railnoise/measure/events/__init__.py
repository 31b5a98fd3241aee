"""Events: `find` runs the steps, from `trace` and `segmentation` to `build`."""
