"""Who a component is: names, constants with their sources, and parameter files."""
