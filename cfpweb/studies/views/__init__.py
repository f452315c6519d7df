"""Every view starts from a look-up in `studies.access`."""
