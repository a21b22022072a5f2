"""What rviz2 puts on its screen for a configuration, worked out as its view controllers do."""

import numpy as np

WIDTH, HEIGHT = 924, 858
"""In pixels, of the scene in a window of 1400 x 950."""


class Screen:
    def __init__(self, configuration):
        manager = configuration["Visualization Manager"]
        self.frame = manager["Global Options"]["Fixed Frame"]
        self.camera = manager["Views"]["Current"]
        self.followed_frame = self.camera.get("Target Frame", "<Fixed Frame>")
        self.displays = manager["Displays"]

    def topics(self, kind):
        return [each["Topic"]["Value"] for each in self.displays if each["Class"].endswith(kind)]

    def pixels(self, points, followed=(0, 0, 0)):
        """Right and up from the screen's middle, while the followed frame is at that position."""
        points, camera = np.atleast_2d(points), self.camera
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) - followed
        if camera["Class"].endswith("TopDownOrtho"):
            return (points[:, :2] - [camera["X"], camera["Y"]]) * camera["Scale"]
        yaw, pitch = camera["Yaw"], camera["Pitch"]
        back = np.array([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)])
        right = np.cross([0, 0, 1], back) / np.cos(pitch)
        seen = points - [camera["Focal Point"][axis] for axis in "XYZ"] - camera["Distance"] * back
        depths = -seen @ back
        assert (camera["Near Clip Distance"] < depths).all() and (depths < 1e5).all()
        focal_length = HEIGHT / 2 / np.tan(np.radians(45 / 2))
        return focal_length * seen @ np.transpose([right, np.cross(back, right)]) / depths[:, None]

    def share_shown(self, points, followed=(0, 0, 0)):
        return (np.abs(self.pixels(points, followed)) < [WIDTH / 2, HEIGHT / 2]).all(axis=1).mean()

    @property
    def span(self):
        """The length that the screen's height shows, at the focal point."""
        return 2 * self.camera["Distance"] * np.tan(np.radians(45 / 2))


def xyz(point):
    return [point.x, point.y, point.z]
