#include "lsp/server.h"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <list>

#include "ir/budget.h"
#include "lsp/background.h"
#include "lsp/references.h"
#include "lsp/requests.h"
#include "lsp/transport.h"
#include "lsp/uri.h"

namespace nwp::lsp {
namespace {

using namespace std::chrono_literals;

constexpr Clock::duration kPauseBeforeProofs = 200ms;
constexpr Clock::duration kHoverPatience = 3s;

void send(Json message) {
  message["jsonrpc"] = "2.0";
  // A path need not be UTF-8.
  write_message(message.dump(-1, ' ', false, Json::error_handler_t::replace));
}

void send_result(const Json& id, Json result) { send({{"id", id}, {"result", std::move(result)}}); }

void send_error(const Json& id, RequestError::Code code, std::string_view message) {
  send({{"id", id}, {"error", {{"code", code}, {"message", message}}}});
}

void send_notification(std::string_view method, Json params) {
  send({{"method", method}, {"params", std::move(params)}});
}

// One thread owns the documents and does all the talking. The workers see only analyses, which never change.
class Server {
 public:
  ~Server() {
    for (auto& [uri, document] : workspace_.documents()) document.forget_analysis();
  }

  int run() {
    while (!exited_) {
      // Diagnostics wait for a lull, so that a burst of keys is analyzed once.
      const auto unreported =
          std::ranges::find_if(workspace_.documents(), [](const auto& each) { return !each.second.reported; });
      const bool has_work = unreported != workspace_.documents().end();
      std::array<pollfd, 2> sources{{{STDIN_FILENO, POLLIN}, {mailbox_.descriptor(), POLLIN}}};
      poll(sources.data(), sources.size(), has_work ? 0 : hovers_.empty() ? -1 : 50);
      if (sources[0].revents != 0) {
        read_messages();
      } else if (has_work) {
        report(unreported->first, unreported->second);
      }
      for (const Task& task : mailbox_.take()) task();
      answer_hovers();
    }
    return shut_down_ ? 0 : 1;
  }

 private:
  // A hover that waits for its examples.
  struct Hover {
    Json id;
    std::string uri;
    std::shared_ptr<Analysis> analysis;
    frontend::Occurrence name;
    Clock::time_point deadline;
  };

  void read_messages() {
    exited_ = !reader_.fill();
    while (!exited_) {
      const std::optional<std::string> body = reader_.next();
      if (!body) break;
      handle(Json::parse(*body, nullptr, false));
    }
  }

  void handle(const Json& message) {
    if (message.is_discarded()) return send_error(nullptr, RequestError::kParseError, "the message is not JSON");
    if (message.contains("result") || message.contains("error")) return;
    const bool is_request = message.contains("id");
    const Json id = is_request && message["id"].is_primitive() ? message["id"] : Json();
    if (!message.contains("method") || !message["method"].is_string() || (is_request && id.is_null())) {
      return send_error(id, RequestError::kInvalidRequest, "the message is no request or notification");
    }
    const std::string method = message["method"];
    const Json none = Json::object();
    const Json& params = message.contains("params") ? message["params"] : none;
    const auto fail = [&](RequestError::Code code, const std::exception& error) {
      if (is_request) return send_error(id, code, error.what());
      send_notification("window/logMessage", {{"type", 1}, {"message", fmt::format("{}: {}", method, error.what())}});
    };
    try {
      is_request ? on_request(id, method, params) : on_notification(method, params);
    } catch (const BrokenStream&) {
      throw;
    } catch (const RequestError& error) {
      fail(error.code, error);
    } catch (const CannotRename& error) {
      fail(RequestError::kRequestFailed, error);
    } catch (const Json::exception& error) {
      fail(RequestError::kInvalidParams, error);
    } catch (const std::exception& error) {
      fail(RequestError::kInternalError, error);
    }
  }

  void on_request(const Json& id, const std::string& method, const Json& params) {
    if (shut_down_) throw RequestError(RequestError::kInvalidRequest, "the server has been shut down");
    if (method == "initialize") return send_result(id, initialize(params));
    if (!initialized_) throw RequestError(RequestError::kNotInitialized, "`initialize` must come first");
    if (method == "shutdown") {
      shut_down_ = true;
      for (auto& [uri, document] : workspace_.documents()) {
        if (!document.reported) report(uri, document);
      }
      for (Hover& each : hovers_) each.deadline = {};
      answer_hovers();
      return send_result(id, nullptr);
    }
    const Handler handler = handler_of(method);
    if (handler == nullptr && method != "textDocument/hover") {
      throw RequestError(RequestError::kMethodNotFound, "there is no method " + method);
    }
    const std::string uri = params.at("textDocument").at("uri");
    Document& document = document_at(uri);
    if (!document.reported) report(uri, document);
    const Request request{workspace_, uri, *workspace_.analysis(document), params, markdown_};
    handler != nullptr ? send_result(id, handler(request)) : start_hover(id, request, document);
  }

  Json initialize(const Json& params) {
    initialized_ = true;
    const Json::json_pointer formats("/capabilities/textDocument/hover/contentFormat");
    markdown_ = !params.contains(formats) || std::count(params[formats].begin(), params[formats].end(), "markdown") > 0;
    const Json::json_pointer watching("/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration");
    can_watch_ = params.contains(watching) && params[watching] == true;
    if (params.contains("workspaceFolders")) add_folders(params["workspaceFolders"]);
    if (workspace_.folders.empty() && params.contains("rootUri") && params["rootUri"].is_string()) {
      workspace_.folders.push_back(path_of_uri(params["rootUri"].get<std::string>()));
    }
    return {{"capabilities", capabilities()}, {"serverInfo", {{"name", "nwp"}, {"version", NWP_VERSION}}}};
  }

  static std::string path_in(const Json& object) { return path_of_uri(object.at("uri").get<std::string>()); }

  void add_folders(const Json& folders) {
    for (const Json& folder : folders) workspace_.folders.push_back(path_in(folder));
  }

  void on_notification(const std::string& method, const Json& params) {
    if (method == "exit") exited_ = true;
    if (!initialized_ || shut_down_) return;
    if (method == "initialized" && can_watch_) {
      send(Json::parse(R"({"id": "watch", "method": "client/registerCapability", "params": {"registrations": [{
        "id": "watch", "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": [{"globPattern": "**/*.nwp"}]}}]}})"));
    } else if (method == "textDocument/didOpen") {
      const Json& opened = params.at("textDocument");
      workspace_.open(opened.at("uri"), opened.value("version", int64_t{0}), opened.at("text").get<std::string>());
    } else if (method == "textDocument/didChange") {
      Document& document = document_at(params.at("textDocument").at("uri"));
      document.version = params["textDocument"].value("version", document.version);
      for (const Json& change : params.at("contentChanges")) {
        const auto range = change.contains("range") ? std::optional(change["range"].get<Range>()) : std::nullopt;
        workspace_.change(document, range, change.at("text").get<std::string>());
      }
    } else if (method == "textDocument/didSave") {
      // For a client that does not watch files, saving is the way to have the imports read again.
      if (!can_watch_) workspace_.reread_imports(document_at(params.at("textDocument").at("uri")));
    } else if (method == "textDocument/didClose") {
      const std::string uri = params.at("textDocument").at("uri");
      workspace_.close(uri);
      send_notification("textDocument/publishDiagnostics", {{"uri", uri}, {"diagnostics", Json::array()}});
    } else if (method == "workspace/didChangeWatchedFiles") {
      for (const Json& change : params.at("changes")) workspace_.touch(frontend::identity_of(path_in(change)));
    } else if (method == "workspace/didChangeWorkspaceFolders") {
      for (const Json& folder : params.at("event").at("removed")) std::erase(workspace_.folders, path_in(folder));
      add_folders(params["event"].at("added"));
    }
  }

  Document& document_at(const std::string& uri) {
    const auto found = workspace_.documents().find(uri);
    if (found == workspace_.documents().end()) throw RequestError(RequestError::kInvalidParams, uri + " is not open");
    return found->second;
  }

  void publish(const std::string& uri, const Document& document, const frontend::Diagnostics& findings) {
    Json list = Json::array();
    for (const frontend::Diagnostics* part : {&document.analysis->program.diagnostics, &findings}) {
      for (const ir::Diagnostic& each : *part) list.push_back(diagnostic(*document.analysis, each));
    }
    send_notification("textDocument/publishDiagnostics",
                      {{"uri", uri}, {"version", document.version}, {"diagnostics", std::move(list)}});
  }

  void report(const std::string& uri, Document& document) {
    const std::shared_ptr<Analysis>& analysis = workspace_.analysis(document);
    document.reported = true;
    publish(uri, document, {});
    if (frontend::has_errors(analysis->program.diagnostics)) return;
    in_background(prover_, kPauseBeforeProofs, analysis, prove, [this, uri](const frontend::Diagnostics& findings) {
      if (!findings.empty()) publish(uri, document_at(uri), findings);
    });
  }

  // Hands `done` the result of `work` on this thread, unless the analysis goes stale first.
  template <class Work, class Done>
  void in_background(Worker& worker, Clock::duration delay, const std::shared_ptr<Analysis>& analysis, const Work& work,
                     const Done& done) {
    const auto task = [this, work, done, queued = std::weak_ptr(analysis)] {
      const std::shared_ptr<Analysis> held = queued.lock();
      if (!held || held->stale) return;
      try {
        mailbox_.post([held, done, result = work(*held)] {
          if (!held->stale) done(result);
        });
      } catch (const ir::Cancelled&) {
        return;
      } catch (const std::exception& error) {
        mailbox_.post([message = fmt::format("{}: {}", held->program.files[0].path, error.what())] {
          send_notification("window/logMessage", {{"type", 1}, {"message", message}});
        });
      }
    };
    worker.add(task, delay);
  }

  void start_hover(const Json& id, const Request& request, Document& document) {
    const std::optional<frontend::Occurrence> name = request.analysis.name_at(request.offset());
    if (!name) return send_result(id, nullptr);
    const frontend::Compilation& program = request.analysis.program;
    const frontend::SymbolId symbol = name->symbol;
    if (program.symbols[symbol].kind != frontend::Symbol::Kind::Property || frontend::has_errors(program.diagnostics)) {
      return send_result(id, hover(request.analysis, *name, {}, markdown_));
    }
    if (document.examples.try_emplace(symbol).second) {
      in_background(
          searcher_, {}, document.analysis, [symbol](const Analysis& each) { return examples_of(each, symbol); },
          [this, symbol, uri = request.uri](const auto& found) { document_at(uri).examples[symbol] = found; });
    }
    hovers_.push_back({id, request.uri, document.analysis, *name, Clock::now() + kHoverPatience});
  }

  void answer_hovers() {
    hovers_.remove_if([&](const Hover& each) {
      std::optional<std::vector<Example>> examples = std::vector<Example>();
      if (!each.analysis->stale) examples = document_at(each.uri).examples[each.name.symbol];
      if (!examples && Clock::now() < each.deadline) return false;
      if (!examples) examples = {{.caption = "The search for example traces is still going on."}};
      send_result(each.id, hover(*each.analysis, each.name, *examples, markdown_));
      return true;
    });
  }

  MessageReader reader_;
  Workspace workspace_;
  std::list<Hover> hovers_;
  bool initialized_ = false;
  bool shut_down_ = false;
  bool exited_ = false;
  bool markdown_ = true;
  bool can_watch_ = false;
  Mailbox mailbox_;
  // Two, so that a long proof does not hold up a hover.
  Worker prover_;
  Worker searcher_;
};

}  // namespace

int serve() {
  std::signal(SIGPIPE, SIG_IGN);
  try {
    return Server().run();
  } catch (const std::exception& error) {
    fmt::print(stderr, "nwp lsp: error: {}\n", error.what());
    return 1;
  }
}

}  // namespace nwp::lsp
