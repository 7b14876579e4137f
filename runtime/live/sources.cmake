nwp_runtime_sources(live
  arrivals.cpp
  assembler.cpp
  attribute_routes.cpp
  chunks.cpp
  command.cpp
  court.cpp
  forwarder.cpp
  held_trace.cpp
  history.cpp
  intake.cpp
  live.cpp
  live_options.cpp
  metrics.cpp
  originals.cpp
  otlp_endpoint.cpp
  owner_memo.cpp
  packed_spans.cpp
  plain_span.cpp
  saver.cpp
  transcoder.cpp)
nwp_runtime_sources(live/http
  address.cpp
  client.cpp
  http1.cpp
  http2.cpp
  server.cpp)
nwp_runtime_links(nghttp2)

# Debian has llhttp only as source.
find_path(NWP_LLHTTP_SOURCES llhttp.c PATHS /usr/share/llhttp REQUIRED)
find_path(NWP_LLHTTP_HEADERS llhttp.h PATHS /usr/share/include/llhttp REQUIRED)
set(llhttp_sources ${NWP_LLHTTP_SOURCES}/api.c ${NWP_LLHTTP_SOURCES}/http.c ${NWP_LLHTTP_SOURCES}/llhttp.c)
target_sources(nwp_runtime PRIVATE ${llhttp_sources})
target_include_directories(nwp_runtime SYSTEM PRIVATE ${NWP_LLHTTP_HEADERS})
