# A project of its own, built against an installed lab. Copy this folder to start a plugin.
cmake_minimum_required(VERSION 3.22)
project(CalfLabExamples LANGUAGES CXX)

find_package(CalfLab REQUIRED)

calf_add_plugin(pendulum pendulum.cpp)
calf_add_plugin(smooth-nominal smooth-nominal.cpp)
calf_add_plugin(telegraph telegraph.cpp)
