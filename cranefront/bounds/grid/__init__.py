"""Cuts for the flows, from the walks of two gantries at a time, along which the trucks carry."""
