"""The one path from a request to a checked result, which every question takes."""
