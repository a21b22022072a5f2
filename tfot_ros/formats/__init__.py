"""Messages, files and bags to and from arrays. No rclpy, and not a public interface."""
