"""Running the search loop on Ray, from a driver in a child process."""
