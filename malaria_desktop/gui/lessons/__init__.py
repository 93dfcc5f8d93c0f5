"""Giving lessons, and building them."""
