"""Many inputs, computed in parallel and published by one writer."""
