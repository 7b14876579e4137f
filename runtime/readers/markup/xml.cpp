// Declares the limits on entity expansion.
#define XML_DTD
#include <expat.h>

#include <algorithm>
#include <cstring>
#include <exception>
#include <utility>

#include "runtime/readers/markup/document.h"
#include "runtime/readers/markup/line_index.h"
#include "runtime/readers/markup/xml_entities.h"
#include "runtime/text/escape.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

// Expat joins namespace, local name and prefix with this, which no XML document can hold.
constexpr char kSeparator = '\x01';
constexpr size_t kPieceBytes = 64 << 10;
// Expat recurses when one entity names another, so their number bounds its stack.
constexpr uint64_t kMostNestingEntities = 5000;

struct Name {
  std::string_view space;
  std::string_view local;
  std::string_view prefix;

  explicit Name(const char* joined) {
    const char* end = strchrnul(joined, kSeparator);
    local = {joined, end};
    if (*end == '\0') return;
    space = local;
    joined = end + 1;
    end = strchrnul(joined, kSeparator);
    local = {joined, end};
    if (*end != '\0') prefix = end + 1;
  }
};

class XmlReader {
 public:
  explicit XmlReader(const Reading& reading) : in_(reading), limits_(reading.options.limits), document_(reading) {
    if (!owner_) throw std::bad_alloc();
    XML_SetUserData(parser_, this);
    XML_SetReturnNSTriplet(parser_, 1);
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser_, static_cast<float>(limits_.entity_ratio));
    XML_SetBillionLaughsAttackProtectionActivationThreshold(parser_, Limits::kFreeEntityBytes);
    XML_SetElementHandler(parser_, handler<&XmlReader::on_start>, handler<&XmlReader::on_end>);
    XML_SetCharacterDataHandler(parser_, [](void* data, const char* text, int size) {
      // Expat passes each line end on its own.
      if (size == 1 && *text == '\n' && static_cast<XmlReader*>(data)->document_.skips_line_end()) return;
      handler<&XmlReader::on_text>(data, text, size);
    });
    XML_SetSkippedEntityHandler(parser_, handler<&XmlReader::on_undeclared_entity>);
    XML_SetEntityDeclHandler(parser_, handler<&XmlReader::on_entity_declaration>);
    XML_SetStartDoctypeDeclHandler(parser_, handler<&XmlReader::on_doctype>);
    XML_SetParamEntityParsing(parser_, XML_PARAM_ENTITY_PARSING_ALWAYS);
    XML_SetExternalEntityRefHandler(parser_, on_outside_entity);
  }

  bool read() {
    for (bool last = false; !last;) {
      char* buffer = static_cast<char*>(XML_GetBuffer(parser_, kPieceBytes));
      if (buffer == nullptr) throw std::bad_alloc();
      size_t size = read_piece(buffer);
      last = size == 0;
      if (given_ == 0) size = drop_leading_space(buffer, size);
      if (given_ == 0 && last) return false;
      given_ += size;
      lines_.add_piece({buffer, size});
      if (XML_ParseBuffer(parser_, static_cast<int>(size), last ? 1 : 0) != XML_STATUS_OK) fail();
      parsed_ = std::max<int64_t>(parsed_, XML_GetCurrentByteIndex(parser_));
      // Expat tries a long token again only when it has doubled, so twice the limit is the first sure sign.
      if (given_ - parsed_ > 2 * limits_.value_bytes + kPieceBytes)
        throw InputError{limits_.too_long("a tag or comment"), line()};
      // That delay would hold back a verdict on a pipe, so it is kept for the tokens that need it.
      XML_SetReparseDeferralEnabled(parser_, given_ - parsed_ > 16 * kPieceBytes ? XML_TRUE : XML_FALSE);
    }
    return document_.finish();
  }

 private:
  using Owner = std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)>;

  // Exceptions must not pass through expat.
  template <auto method, class... Arguments>
  [[gnu::noinline]] static void handler(void* data, Arguments... arguments) {
    auto& reader = *static_cast<XmlReader*>(data);
    if (reader.thrown_) return;
    try {
      (reader.*method)(arguments...);
    } catch (...) {
      reader.thrown_ = std::current_exception();
      XML_StopParser(reader.parser_, XML_FALSE);
    }
  }

  [[gnu::always_inline]] uint64_t line() const {
    const auto offset = static_cast<uint64_t>(XML_GetCurrentByteIndex(parser_));
    return blank_lines_ + (lines_.holds(offset) ? lines_.line_at(offset) : XML_GetCurrentLineNumber(parser_));
  }

  size_t read_piece(char* buffer) {
    try {
      return in_.text.read(buffer, kPieceBytes);
    } catch (InputError& error) {
      error.line = line();
      throw;
    }
  }

  // XML allows none before its declaration, but templates and editors put it there.
  size_t drop_leading_space(char* buffer, size_t size) {
    char* start = std::find_if_not(buffer, buffer + size, is_space);
    blank_lines_ += std::count(buffer, start, '\n');
    size -= start - buffer;
    std::memmove(buffer, start, size);
    return size;
  }

  void on_start(const char* joined, const char** attributes) {
    const Name name(joined);
    const uint64_t here = line();
    if (++depth_ > limits_.depth) throw InputError{limits_.too_deep(), here};
    if (has_doctype_) check_entities_of_tag();
    document_.begin_element(name.local, name.space, here);
    const bool is_long = static_cast<uint64_t>(XML_GetCurrentByteCount(parser_)) > limits_.value_bytes;
    for (; *attributes != nullptr; attributes += 2) {
      if (!is_long && !document_.may_want_attribute(attributes[0][0])) continue;
      const Name key(attributes[0]);
      if (key.prefix.empty()) {
        document_.add_attribute(key.local, attributes[1]);
      } else {
        document_.add_attribute(concat(key.prefix, ':', key.local), attributes[1]);
      }
    }
    document_.open_element(true);
  }

  void on_end(const char* /*name*/) {
    --depth_;
    document_.close_element(line());
  }

  void on_text(const char* text, int size) {
    document_.add_text({text, static_cast<size_t>(size)}, [this] { return line(); });
  }

  // Nothing is loaded. A general entity is refused, and a DTD, or a part of one, has a stand-in.
  static int on_outside_entity(XML_Parser parser, const char* context, const char* /*base*/, const char* system_id,
                               const char* /*public_id*/) {
    if (context != nullptr) return XML_STATUS_ERROR;
    handler<&XmlReader::read_stand_in_dtd>(XML_GetUserData(parser), system_id);
    return XML_STATUS_OK;
  }

  void read_stand_in_dtd(const char* system_id) {
    // The outer DTD comes last. Anywhere else, HTML's names would hide those that the file goes on to declare.
    const bool is_outer_dtd = outer_dtd_ == system_id;
    const std::string dtd = is_outer_dtd ? html_entity_declarations() : "";
    if (is_outer_dtd) outer_dtd_.reset();
    const Owner inner(XML_ExternalEntityParserCreate(parser_, nullptr, "UTF-8"), XML_ParserFree);
    if (!inner) throw std::bad_alloc();
    reading_stand_in_ = true;
    const XML_Status status = XML_Parse(inner.get(), dtd.data(), static_cast<int>(dtd.size()), 1);
    reading_stand_in_ = false;
    if (status != XML_STATUS_OK)
      throw InputError{"this part of the DTD is in another file, and nothing outside the input is loaded", line()};
  }

  void on_doctype(const char* /*name*/, const char* system_id, const char* /*public_id*/, int /*has_inner_part*/) {
    has_doctype_ = true;
    if (system_id != nullptr) outer_dtd_ = system_id;
  }

  void on_undeclared_entity(const char* name, int is_parameter) {
    if (is_parameter == 0) refuse_entity(name);
  }

  void check_entities_of_tag() {
    int at = 0;
    int size = 0;
    const char* context = XML_GetInputContext(parser_, &at, &size);
    if (context == nullptr) return;
    const size_t length = std::min(XML_GetCurrentByteCount(parser_), size - at);
    if (const std::optional<std::string> name = entities_.find_undeclared({context + at, length})) refuse_entity(*name);
  }

  [[noreturn]] void refuse_entity(std::string_view name) const {
    throw InputError{
        concat("the entity &", abridged(name), "; is not declared in the file, and nothing outside it is loaded"),
        line()};
  }

  void on_entity_declaration(const char* name, int is_parameter, const char* value, int size, const char* /*base*/,
                             const char* /*system_id*/, const char* /*public_id*/, const char* /*notation*/) {
    const std::string_view text = value != nullptr ? std::string_view(value, size) : "";
    if (is_parameter == 0) entities_.declare(name, text);
    if (reading_stand_in_ || text.find_first_of(is_parameter != 0 ? "&%" : "&") == std::string_view::npos) return;
    if (++nesting_entities_ > kMostNestingEntities) {
      throw InputError{concat("more than ", with_commas(kMostNestingEntities), " entities refer to other entities"),
                       line()};
    }
  }

  std::string cause_of(XML_Error code) const {
    int at = 0;
    int size = 0;
    const char* context = XML_GetInputContext(parser_, &at, &size);
    const bool not_ascii = context != nullptr && at < size && (context[at] & 0x80) != 0;
    switch (code) {
      case XML_ERROR_NO_MEMORY:
        throw std::bad_alloc();
      case XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
        return concat("entities expand to more than ", limits_.entity_ratio,
                      " times the file's size; --max-entity-ratio raises the limit");
      case XML_ERROR_EXTERNAL_ENTITY_HANDLING:
        return "this entity is in another file, and nothing outside the input is loaded";
      case XML_ERROR_NO_ELEMENTS:
        return depth_ > 0 ? concat("the input is cut off, with ", counted(depth_, "element"), " still open")
                          : "the XML has no element";
      case XML_ERROR_UNCLOSED_TOKEN:
      case XML_ERROR_PARTIAL_CHAR:
      case XML_ERROR_UNCLOSED_CDATA_SECTION:
        return concat("the input is cut off: ", XML_ErrorString(code));
      default:
        if (code == XML_ERROR_INVALID_TOKEN && not_ascii && utf8_character_size(context + at, size - at) == 0) {
          return std::string(kNotUtf8Advice);
        }
        return concat("malformed XML: ", XML_ErrorString(code));
    }
  }

  [[noreturn]] void fail() const {
    if (thrown_) std::rethrow_exception(thrown_);
    throw InputError{cause_of(XML_GetErrorCode(parser_)), line(), XML_GetCurrentColumnNumber(parser_) + 1};
  }

  const Reading& in_;
  const Limits& limits_;
  Document document_;
  // The text is UTF-8 by now, whatever its declaration says.
  Owner owner_{XML_ParserCreateNS("UTF-8", kSeparator), XML_ParserFree};
  XML_Parser parser_ = owner_.get();
  std::exception_ptr thrown_;
  LineIndex lines_;
  uint64_t given_ = 0;
  uint64_t parsed_ = 0;
  uint64_t blank_lines_ = 0;
  uint64_t depth_ = 0;
  uint64_t nesting_entities_ = 0;
  DeclaredEntities entities_;
  bool has_doctype_ = false;
  std::optional<std::string> outer_dtd_;
  bool reading_stand_in_ = false;
};

}  // namespace

bool read_xml(const Reading& reading) { return XmlReader(reading).read(); }

}  // namespace nwp::runtime
