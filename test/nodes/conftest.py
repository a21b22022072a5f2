import pytest


@pytest.fixture(scope="session")
def ros():
    rclpy = pytest.importorskip("rclpy", reason="needs ROS 2")
    pytest.importorskip("tfot_ros.msg", reason="needs the messages that colcon builds")
    rclpy.init()
    yield
    rclpy.shutdown()


@pytest.fixture
def robot(ros, tmp_path):
    from robot import Robot

    robot = Robot(tmp_path)
    yield robot
    robot.close()
