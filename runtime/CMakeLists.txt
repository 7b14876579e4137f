add_subdirectory(engine)

# Monitors are static executables, so they need the archives and not the shared libraries.
set(archives)
foreach(library expat gumbo z zstd)
  find_library(NWP_ARCHIVE_${library} lib${library}.a REQUIRED)
  list(APPEND archives ${NWP_ARCHIVE_${library}})
endforeach()
set(NWP_RUNTIME_STATIC_ARCHIVES ${archives} CACHE INTERNAL "The libraries that every monitor links")

find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_custom_command(
  OUTPUT tables.cpp
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/input/generate_tables.py tables.cpp
  DEPENDS input/generate_tables.py)

nwp_library(nwp_runtime
  ${CMAKE_CURRENT_BINARY_DIR}/tables.cpp
  input/declared_encoding.cpp input/encoding.cpp input/file_source.cpp input/interrupt.cpp input/source.cpp
  input/unpack.cpp input/window.cpp
  json/cursor.cpp json/key_tree.cpp json/number.cpp json/quick.cpp json/record_parser.cpp json/scan.cpp
  json/shape_steps.cpp json/shapes.cpp
  monitor/flags.cpp monitor/judge.cpp monitor/monitor.cpp monitor/options.cpp
  readers/arena.cpp readers/chrome.cpp readers/chrome_thread.cpp readers/detect.cpp readers/events.cpp
  readers/fields.cpp readers/inputs.cpp readers/json.cpp readers/read_options.cpp readers/sink.cpp
  readers/markup/characters.cpp readers/markup/document.cpp readers/markup/gumbo_page.cpp readers/markup/html.cpp
  readers/markup/html_text.cpp readers/markup/html_tree.cpp readers/markup/tags.cpp readers/markup/tokenizer.cpp
  readers/markup/xml.cpp readers/markup/xml_entities.cpp
  readers/spans/feeder.cpp readers/spans/ids.cpp readers/spans/jaeger.cpp readers/spans/otlp.cpp
  readers/spans/parser.cpp readers/spans/store.cpp readers/spans/tree.cpp readers/spans/zipkin.cpp
  report/console.cpp report/excerpt.cpp report/explanation.cpp report/html_report.cpp report/json_report.cpp
  report/junit_report.cpp report/summary.cpp report/text_report.cpp report/tree_view.cpp
  show/show.cpp show/survey.cpp show/tree_printer.cpp
  text/escape.cpp text/strings.cpp
  USES nwp_engine ${NWP_RUNTIME_STATIC_ARCHIVES})
# Most of these files take less time to compile than their headers.
set_target_properties(nwp_runtime PROPERTIES UNITY_BUILD ON)
target_compile_options(nwp_runtime PRIVATE -ffunction-sections -fdata-sections -fno-semantic-interposition)

nwp_library(nwp_monitor_main monitor/main.cpp USES nwp_runtime)
