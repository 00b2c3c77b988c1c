"""The comparison of formula, simulation and print, and the page that shows it."""
