# entrain_embed(TARGET SYMBOL FILE...) compiles the files, end to end, into TARGET as entrain::SYMBOL. Declare it as
#
#   namespace entrain { extern const std::string_view SYMBOL; }
#
# Only the definition is generated, so the sources can be checked without a build.
function(entrain_embed target symbol)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ REGEX "^[^/]" OUTPUT_VARIABLE files)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.cpp)
  add_custom_command(
    OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -DSYMBOL=${symbol} "-DFILES=${files}" -DSOURCE=${source} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${files} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    VERBATIM)
  # A target of its own, since TARGET may belong to another folder, which would not see the command.
  add_custom_target(embed_${symbol} DEPENDS ${source})
  add_dependencies(${target} embed_${symbol})
  target_sources(${target} PRIVATE ${source})
endfunction()

if(CMAKE_SCRIPT_MODE_FILE)
  foreach(file IN LISTS FILES)
    file(READ ${file} digits HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${digits}")
    string(APPEND bytes "${escaped}")
  endforeach()
  file(WRITE ${SOURCE} "#include <string_view>\nusing namespace std::string_view_literals;\n"
                       "namespace entrain {\nextern const std::string_view ${SYMBOL} = \"${bytes}\"sv;\n}\n")
endif()
