"""From the lines of a text file to a `Table`: its delimiter, its titles and its header."""
