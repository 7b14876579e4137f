# `queries_in_requests` of workload.nwp alone, for `jq -n -e`.
reduce inputs as $event ({requests: 0, holds: true};
  if $event.name == "handle" then .requests += ({call: 1, return: -1}[$event.kind] // 0)
  elif $event.name == "sql_query" and .requests == 0 then .holds = false
  else . end)
| .holds
