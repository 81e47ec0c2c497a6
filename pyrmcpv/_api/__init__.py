"""The public function `compare`, its results, and its versions for many tables."""
