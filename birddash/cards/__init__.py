"""Each question that birddash answers, defined once for pages, lessons, reports and the command line."""
