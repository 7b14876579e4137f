# Only a monitor that is built with `--with kafka` links this. For another librdkafka than the system's, put its
# prefix in CMAKE_PREFIX_PATH. What else its archive needs, such as libcurl.a, goes in NWP_KAFKA_EXTRA_ARCHIVES.
set(NWP_KAFKA_EXTRA_ARCHIVES "" CACHE STRING "Further static libraries that librdkafka.a needs")
find_path(NWP_KAFKA_HEADERS librdkafka/rdkafka.h REQUIRED)
set(archives "")
foreach(library rdkafka lz4 xxhash ssl crypto)
  find_library(NWP_ARCHIVE_${library} lib${library}.a REQUIRED)
  list(APPEND archives ${NWP_ARCHIVE_${library}})
endforeach()
set(NWP_KAFKA_STATIC_ARCHIVES ${archives} ${NWP_KAFKA_EXTRA_ARCHIVES} CACHE INTERNAL "What a monitor links for Kafka")

nwp_library(nwp_kafka
  bookmark.cpp
  client.cpp
  end_watcher.cpp
  group.cpp
  no_cyrus.cpp
  partition.cpp
  reader.cpp
  rota.cpp
  verdict_topic.cpp
  USES nwp_runtime)
set_target_properties(nwp_kafka PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(nwp_kafka SYSTEM PRIVATE ${NWP_KAFKA_HEADERS})
