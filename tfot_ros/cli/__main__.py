import sys

from tfot_ros.cli.main import main

sys.exit(main())
