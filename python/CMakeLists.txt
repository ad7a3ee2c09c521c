# The wheel: the extension module, the command, and the libraries that both load. It is built by pip, from
# pyproject.toml. With SUREBOUND_INSTALLED set to the prefix of a `cmake --install`, the library is not compiled again.
cmake_minimum_required(VERSION 3.22)
project(surebound_python LANGUAGES CXX)

set(CMAKE_INSTALL_LIBDIR lib)
if(SUREBOUND_INSTALLED)
  find_package(surebound CONFIG REQUIRED PATHS "${SUREBOUND_INSTALLED}" NO_DEFAULT_PATH)
  install(PROGRAMS "${SUREBOUND_INSTALLED}/bin/surebound" DESTINATION bin COMPONENT runtime)
  install(DIRECTORY "${SUREBOUND_INSTALLED}/lib/surebound" DESTINATION lib COMPONENT runtime OPTIONAL)
else()
  set(CMAKE_UNITY_BUILD ON)
  add_subdirectory(.. library)
  set(CMAKE_UNITY_BUILD OFF)
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
nanobind_add_module(_core core.cpp)
target_link_libraries(_core PRIVATE surebound::surebound)
# Nothing of the static libraries is visible to the process's other modules.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib/surebound")
install(TARGETS _core DESTINATION . COMPONENT runtime)
