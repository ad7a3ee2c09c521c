# Puts the report's HTML, CSS and script into a header, so that the command needs no files beside it.
foreach(ending html css js)
  set(source "${PROJECT_SOURCE_DIR}/src/render/page/page.${ending}")
  file(READ "${source}" page_${ending})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
endforeach()
configure_file(src/render/page/page_files.h.in generated/render/page_files.h @ONLY)
target_include_directories(surebound PRIVATE "${PROJECT_BINARY_DIR}/generated")
