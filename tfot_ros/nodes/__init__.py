"""Thin rclpy nodes: convert, call the core, publish."""
