"""Equations only, one file for each model or term, written on casadi symbols."""
