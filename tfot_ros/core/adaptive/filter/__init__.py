"""The motion model, the IMM filter and the smoother. Only this code knows their layout."""
