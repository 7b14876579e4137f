#include "frontend/standard_library.h"

#include <fmt/core.h>

#include <map>

namespace nwp::frontend {

const std::vector<StandardModule>& standard_modules() {
  static const std::vector<StandardModule> modules{
#include "standard_modules.inc"
  };
  return modules;
}

bool was_first_released(std::string_view module, std::string_view name) {
  static const std::map<std::string_view, std::string_view> names{
      {"std.calls",
       " balanced contract depth_at_most inside locks_paired locks_scoped names_match never_inside not_reentrant"
       " only_inside only_while_locked postcondition precondition recursion_at_most single_tree stack_inspection "},
      {"std.html",
       " is_event_handler is_javascript_url is_script is_url_attribute matching_tags no_event_handlers"
       " no_javascript_urls no_scripts "},
      {"std.json",
       " array_of document is_array is_bool is_null is_number is_object is_string number number_between only"
       " optional required string_matching text truth type "},
      {"std.spans",
       " client db_query db_system end error error_type http_method http_route http_status id kind legacy_db_query"
       " legacy_db_system legacy_http_method legacy_http_status legacy_url messaging_destination messaging_system"
       " never_calls never_reaches no_n_plus_one no_outliving_children no_retry_storm no_swallowed_errors"
       " only_called_by outlives_parent repeats_previous rpc_method server server_address service swallows_error"
       " url url_path "},
      {"std.temporal",
       " precedence response sibling_always sibling_eventually sibling_historically sibling_next sibling_once"
       " sibling_precedence sibling_previous sibling_response sibling_since sibling_until sibling_weak_until"
       " stack_historically stack_once stack_previous stack_since trace_always trace_eventually trace_historically"
       " trace_next trace_once trace_previous trace_since trace_until trace_weak_until "},
      {"std.xml",
       " attribute document element empty_element is_attribute is_element is_text ns only optional required text"
       " text_element "},
  };
  const auto own = names.find(module);
  return own != names.end() && own->second.find(fmt::format(" {} ", name)) != std::string_view::npos;
}

// By their text, so that nothing need be parsed.
std::vector<std::string_view> standard_modules_with(std::string_view name) {
  std::vector<std::string_view> found;
  for (const auto& [module, text] : standard_modules()) {
    for (const std::string& line :
         {fmt::format("\nlet {}(", name), fmt::format("\nlet {} ", name), fmt::format("\nfield {}:", name)}) {
      if (text.find(line) != std::string_view::npos) found.push_back(module);
    }
  }
  return found;
}

}  // namespace nwp::frontend
