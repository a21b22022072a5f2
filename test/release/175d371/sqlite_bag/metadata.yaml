rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 11000000000
  files:
  - duration:
      nanoseconds: 11000000000
    message_count: 39
    path: sqlite_bag.db3
    starting_time:
      nanoseconds_since_epoch: 1019000000000
  message_count: 39
  relative_file_paths:
  - sqlite_bag.db3
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1019000000000
  storage_identifier: sqlite3
  topics_with_message_count:
  - message_count: 12
    topic_metadata:
      name: /detections
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tfot_ros/msg/DetectionArray
      type_description_hash: 
        RIHS01_1cfe3db8001c9c9a8fec7470e0bdc152a74eeb268dde53b50f9afc55d7fc0bd8
  - message_count: 12
    topic_metadata:
      name: /tfot_tracker/tracks
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tfot_ros/msg/TrackArray
      type_description_hash: 
        RIHS01_f602466cac3eccc60199ea5cc026958b0d0ffdd465d7d78b81044a06610218d0
  - message_count: 12
    topic_metadata:
      name: /tfot_tracker/objects
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tfot_ros/msg/TrackedObjectArray
      type_description_hash: 
        RIHS01_f3695011680e183f901f09eb5b4a89e1405d95a0a1fbb3e44982b3557f75b7fd
  - message_count: 1
    topic_metadata:
      name: /detection
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tfot_ros/msg/Detection
      type_description_hash: 
        RIHS01_b6f66192e654e0756c0d7c8e60d2f905619c9c9efa904c496b0366ef581aaa70
  - message_count: 1
    topic_metadata:
      name: /tfot_tracker/track
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tfot_ros/msg/Track
      type_description_hash: 
        RIHS01_b15dcf31f9418057b55727bc2874e13cc37bf29aceaa37182e379e5d7bdc1b35
  - message_count: 1
    topic_metadata:
      name: /tfot_tracker/object
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tfot_ros/msg/TrackedObject
      type_description_hash: 
        RIHS01_d0726e4b4b5f06771a124db5ceb3ed1949c265aa3a24526eb2d48fe3faa426b7
  version: 8
