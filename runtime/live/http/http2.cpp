#include <nghttp2/nghttp2.h>

#include <map>
#include <new>

#include "runtime/live/http/exchange.h"

namespace nwp::runtime {
namespace {

std::string_view text_of_bytes(const uint8_t* bytes, size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

// They point into `headers`, and nghttp2 copies them.
std::vector<nghttp2_nv> pairs_of(HttpHeaders& headers) {
  std::vector<nghttp2_nv> pairs;
  for (auto& [name, value] : headers) {
    pairs.push_back({reinterpret_cast<uint8_t*>(name.data()), reinterpret_cast<uint8_t*>(value.data()), name.size(),
                     value.size(), NGHTTP2_NV_FLAG_NONE});
  }
  return pairs;
}

class Http2 final : public HttpProtocol {
 public:
  explicit Http2(const HttpLink& link) : link_(link) {
    // Bodies have limits of their own, so flow control need only stay out of the way.
    constexpr int32_t kWindowBytes = 16 << 20;
    nghttp2_session_callbacks* callbacks = nullptr;
    if (nghttp2_session_callbacks_new(&callbacks) != 0) throw std::bad_alloc();
    set_callbacks(callbacks);
    const int error = nghttp2_session_server_new(&session_, callbacks, this);
    nghttp2_session_callbacks_del(callbacks);
    if (error != 0) throw std::bad_alloc();
    const nghttp2_settings_entry settings[] = {{NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, HttpLimits::kStreams},
                                               {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, kWindowBytes},
                                               {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, HttpLimits::kHeaderBytes}};
    nghttp2_submit_settings(session_, NGHTTP2_FLAG_NONE, settings, std::size(settings));
    nghttp2_session_set_local_window_size(session_, NGHTTP2_FLAG_NONE, 0, kWindowBytes);
  }
  Http2(const Http2&) = delete;
  Http2& operator=(const Http2&) = delete;
  ~Http2() override { nghttp2_session_del(session_); }

  bool receive(std::string_view bytes) override {
    const ssize_t used =
        nghttp2_session_mem_recv(session_, reinterpret_cast<const uint8_t*>(bytes.begin()), bytes.size());
    if (used < 0) complain(nghttp2_strerror(static_cast<int>(used)));
    send_frames();
    return used >= 0 && nghttp2_session_want_read(session_) != 0 && link_.out.size() < HttpLimits::kUnsentBytes;
  }

  void abandon(int status, std::string_view cause) override {
    for (auto& [id, stream] : streams_) refuse(id, stream, status, cause);
    send_frames();
    nghttp2_session_terminate_session(session_, NGHTTP2_NO_ERROR);
    send_frames();
  }

  bool is_receiving() const override {
    return std::ranges::any_of(streams_, [](const auto& stream) { return !stream.second.is_answered; });
  }

  size_t buffered_bytes() const override {
    size_t bytes = 0;
    for (const auto& [id, stream] : streams_) {
      bytes += stream.head_bytes + stream.request.body.size() + stream.response.body.size();
    }
    return bytes;
  }

 private:
  struct Stream {
    HttpRequest request;
    HttpResponse response;
    size_t head_bytes = 0;
    size_t sent_bytes = 0;
    bool is_answered = false;
  };

  static Http2& self(void* user) { return *static_cast<Http2*>(user); }

  static void set_callbacks(nghttp2_session_callbacks* callbacks) {
    nghttp2_session_callbacks_set_on_begin_headers_callback(
        callbacks, [](nghttp2_session*, const nghttp2_frame* frame, void* user) {
          if (frame->headers.cat == NGHTTP2_HCAT_REQUEST)
            self(user).streams_[frame->hd.stream_id].request = {self(user).link_.peer, true};
          return 0;
        });
    nghttp2_session_callbacks_set_on_header_callback(
        callbacks, [](nghttp2_session*, const nghttp2_frame* frame, const uint8_t* name, size_t name_size,
                      const uint8_t* value, size_t value_size, uint8_t, void* user) {
          self(user).add_header(frame->hd.stream_id, text_of_bytes(name, name_size), text_of_bytes(value, value_size));
          return 0;
        });
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(
        callbacks, [](nghttp2_session*, uint8_t, int32_t id, const uint8_t* bytes, size_t size, void* user) {
          self(user).add_to_body(id, text_of_bytes(bytes, size));
          return 0;
        });
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks,
                                                         [](nghttp2_session*, const nghttp2_frame* frame, void* user) {
                                                           self(user).end_frame(*frame);
                                                           return 0;
                                                         });
    nghttp2_session_callbacks_set_on_frame_send_callback(
        callbacks, [](nghttp2_session*, const nghttp2_frame* frame, void* user) {
          if (frame->hd.type == NGHTTP2_GOAWAY && frame->goaway.error_code != NGHTTP2_NO_ERROR) {
            self(user).complain(nghttp2_http2_strerror(frame->goaway.error_code));
          }
          return 0;
        });
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks,
                                                           [](nghttp2_session*, int32_t id, uint32_t, void* user) {
                                                             self(user).close(id);
                                                             return 0;
                                                           });
  }

  void complain(std::string_view fault) {
    link_.handler.refuse({link_.peer, true}, 400, concat("this is not valid HTTP/2: ", fault));
  }

  // Null once it has its answer.
  Stream* open_stream(int32_t id) {
    const auto found = streams_.find(id);
    return found != streams_.end() && !found->second.is_answered ? &found->second : nullptr;
  }

  void add_header(int32_t id, std::string_view name, std::string_view value) {
    constexpr size_t kOverhead = 32;  // as HTTP/2 counts
    Stream* stream = open_stream(id);
    if (stream == nullptr) return;
    stream->head_bytes += name.size() + value.size() + kOverhead;
    if (stream->head_bytes > HttpLimits::kHeaderBytes) {
      refuse(id, *stream, 431, concat("the headers are larger than ", with_commas(HttpLimits::kHeaderBytes), " bytes"));
    } else if (name == ":method" || name == ":path") {
      (name == ":method" ? stream->request.method : stream->request.target) = value;
    } else {
      stream->request.headers.emplace_back(name, value);
    }
  }

  void add_to_body(int32_t id, std::string_view bytes) {
    Stream* stream = open_stream(id);
    if (stream == nullptr) return;
    if (stream->request.body.size() + bytes.size() > link_.limits.body_bytes) {
      return refuse(id, *stream, 413, too_large("the body", link_.limits.body_bytes));
    }
    stream->request.body += bytes;
  }

  void end_frame(const nghttp2_frame& frame) {
    const int32_t id = frame.hd.stream_id;
    Stream* stream = open_stream(id);
    if (stream == nullptr || (frame.hd.type != NGHTTP2_HEADERS && frame.hd.type != NGHTTP2_DATA)) return;
    if (frame.hd.type == NGHTTP2_HEADERS && frame.headers.cat == NGHTTP2_HCAT_REQUEST) {
      if (std::optional<HttpResponse> response = link_.handler.screen(stream->request))
        return send(id, *stream, std::move(*response));
      if (equals_ignoring_case(stream->request.header("expect"), "100-continue")) {
        HttpHeaders go_on = {{":status", "100"}};
        nghttp2_submit_headers(session_, NGHTTP2_FLAG_NONE, id, nullptr, pairs_of(go_on).data(), 1, nullptr);
      }
    }
    if ((frame.hd.flags & NGHTTP2_FLAG_END_STREAM) != 0) send(id, *stream, link_.handler.answer(stream->request));
  }

  void close(int32_t id) {
    if (const Stream* stream = open_stream(id))
      link_.handler.refuse(stream->request, 400, "the stream was reset before its request was whole");
    streams_.erase(id);
  }

  void refuse(int32_t id, Stream& stream, int status, std::string_view cause) {
    if (!stream.is_answered) send(id, stream, link_.handler.refuse(stream.request, status, cause));
  }

  void send(int32_t id, Stream& stream, HttpResponse response) {
    stream.is_answered = true;
    std::string().swap(stream.request.body);
    stream.response = std::move(response);
    HttpHeaders& headers = stream.response.headers;
    headers.emplace(headers.begin(), ":status", concat(stream.response.status));
    const std::vector<nghttp2_nv> pairs = pairs_of(headers);
    const nghttp2_data_provider body = {{.ptr = &stream}, read_body};
    const bool has_body = !stream.response.body.empty() && stream.request.method != "HEAD";
    nghttp2_submit_response(session_, id, pairs.data(), pairs.size(), has_body ? &body : nullptr);
  }

  static ssize_t read_body(nghttp2_session* session, int32_t id, uint8_t* into, size_t capacity, uint32_t* flags,
                           nghttp2_data_source* source, void* /*user*/) {
    Stream& stream = *static_cast<Stream*>(source->ptr);
    const size_t size = stream.response.body.copy(reinterpret_cast<char*>(into), capacity, stream.sent_bytes);
    stream.sent_bytes += size;
    if (stream.sent_bytes == stream.response.body.size()) {
      *flags |= NGHTTP2_DATA_FLAG_EOF;
      const std::vector<nghttp2_nv> trailers = pairs_of(stream.response.trailers);
      if (!trailers.empty()) {
        *flags |= NGHTTP2_DATA_FLAG_NO_END_STREAM;
        nghttp2_submit_trailer(session, id, trailers.data(), trailers.size());
      }
    }
    return static_cast<ssize_t>(size);
  }

  void send_frames() {
    const uint8_t* bytes = nullptr;
    for (ssize_t size = 0; (size = nghttp2_session_mem_send(session_, &bytes)) > 0;)
      link_.out += text_of_bytes(bytes, size);
  }

  HttpLink link_;
  nghttp2_session* session_ = nullptr;
  std::map<int32_t, Stream> streams_;
};

}  // namespace

std::unique_ptr<HttpProtocol> make_http2(const HttpLink& link) { return std::make_unique<Http2>(link); }

}  // namespace nwp::runtime
