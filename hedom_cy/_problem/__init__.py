"""From a graph and the options that define the problem to a covering instance, and back."""
