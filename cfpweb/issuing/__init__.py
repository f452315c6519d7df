"""Issued reports: freezing, correcting, publishing, and offering them as supplier factors."""
