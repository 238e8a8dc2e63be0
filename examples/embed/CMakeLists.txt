# A project of its own, which uses an installed pushsum.
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES CXX)

find_package(pushsum 0.1 CONFIG REQUIRED)

add_executable(embed main.cc)
target_link_libraries(embed PRIVATE pushsum::core)
