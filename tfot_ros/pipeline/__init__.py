"""The one path from any input to tracks: clock, frames, filters, parameters, drop counts."""
