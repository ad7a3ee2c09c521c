cmake_minimum_required(VERSION 3.22)
project(bounds LANGUAGES CXX)

find_package(surebound 0.1 REQUIRED)
add_executable(bounds main.cpp)
target_link_libraries(bounds PRIVATE surebound::surebound)
