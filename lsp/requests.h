#pragma once

#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>

#include "lsp/workspace.h"

// The language features in the protocol's terms.
namespace nwp::lsp {

using Json = nlohmann::json;

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Position, line, character)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Range, start, end)

struct RequestError : std::runtime_error {
  enum Code : int {
    kParseError = -32700,
    kInvalidRequest = -32600,
    kMethodNotFound = -32601,
    kInvalidParams = -32602,
    kInternalError = -32603,
    kNotInitialized = -32002,
    kRequestFailed = -32803,
  };
  RequestError(Code code, const std::string& message) : std::runtime_error(message), code(code) {}
  Code code;
};

// One request about an open document.
struct Request {
  const Workspace& workspace;
  const std::string& uri;
  const Analysis& analysis;
  const Json& params;
  bool markdown = true;  // the client can show it

  uint32_t offset() const { return analysis.positions().offset(params.at("position").get<Position>()); }
};

Json capabilities();

// Null if the method is none of ours. Hovering is not among them, since its answer may have to wait.
using Handler = Json (*)(const Request&);
Handler handler_of(const std::string& method);

Json hover(const Analysis& analysis, const frontend::Occurrence& name, const std::vector<Example>& examples,
           bool markdown);

Json diagnostic(const Analysis& analysis, const ir::Diagnostic& finding);

}  // namespace nwp::lsp
