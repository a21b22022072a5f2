cmake_minimum_required(VERSION 3.20)
project(tfot_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Detection.msg msg/DetectionArray.msg msg/Track.msg msg/TrackArray.msg
  msg/TrackedObject.msg msg/TrackedObjectArray.msg
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# CMake will not export NumPy's include folder from a .venv inside this folder. Nothing needs it.
if(TARGET ${PROJECT_NAME}__rosidl_generator_py AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/.venv)
  set_property(TARGET ${PROJECT_NAME}__rosidl_generator_py PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
endif()

# rosidl has installed a Python package of this name, and ament_python_install_package would clash
# with it on Humble and Jazzy. Plain installs put the code beside the messages.
ament_get_python_install_dir(python_dir)
foreach(part cli core evaluation formats frontends nodes pipeline plots)
  install(DIRECTORY tfot_ros/${part} DESTINATION ${python_dir}/${PROJECT_NAME}
    PATTERN __pycache__ EXCLUDE PATTERN *.?pp EXCLUDE)
endforeach()
install(FILES tfot_ros/convert.py tfot_ros/journal.py DESTINATION ${python_dir}/${PROJECT_NAME})
install(DIRECTORY msg/ DESTINATION ${python_dir}/${PROJECT_NAME}/definitions)
install(DIRECTORY config/ DESTINATION ${python_dir}/${PROJECT_NAME}/presets
  FILES_MATCHING PATTERN *.yaml)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

# The compiled kernels need pybind11's headers alone: the system's, or those that pip installed.
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python3_EXECUTABLE} -c "import pybind11; print(pybind11.get_include())"
  OUTPUT_VARIABLE from_pip OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_path(PYBIND11_HEADERS pybind11/pybind11.h HINTS ${from_pip})
if(PYBIND11_HEADERS)
  Python3_add_library(_kernels MODULE WITH_SOABI tfot_ros/core/kernels/module.cpp)
  target_include_directories(_kernels SYSTEM PRIVATE ${PYBIND11_HEADERS})
  target_compile_features(_kernels PRIVATE cxx_std_17)
  set_target_properties(_kernels PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_compile_options(_kernels PRIVATE -Wall -Wextra -Wpedantic)
  if(NOT CMAKE_BUILD_TYPE STREQUAL Debug)  # colcon names no type, which means no optimisation
    target_compile_options(_kernels PRIVATE -O3 -DNDEBUG)
  endif()
  install(TARGETS _kernels DESTINATION ${python_dir}/${PROJECT_NAME})
else()
  message(WARNING "Without pybind11 (apt install pybind11-dev), the tracker runs on NumPy, slower")
endif()

foreach(node bernoulli_node score_node simulator_node tracker_node)
  install(PROGRAMS scripts/node DESTINATION lib/${PROJECT_NAME} RENAME ${node})
endforeach()
install(PROGRAMS scripts/tfot DESTINATION bin)
install(PROGRAMS scripts/tfot DESTINATION lib/${PROJECT_NAME})

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(tests test TIMEOUT 900 WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
