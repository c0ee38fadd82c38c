"""Charts, defined once for the report and for SVG, PDF and PNG."""
