"""The edge behind "Check this device": its measurements, and the page that it writes."""
