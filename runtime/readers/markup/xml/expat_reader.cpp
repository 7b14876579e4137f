// Declares the limits on entity expansion.
#define XML_DTD
#include <expat.h>

#include <algorithm>
#include <cstring>
#include <exception>
#include <utility>

#include "runtime/readers/markup/xml/entities.h"
#include "runtime/readers/markup/xml/faults.h"
#include "runtime/readers/markup/xml/line_index.h"
#include "runtime/readers/markup/xml/parsers.h"
#include "runtime/text/rest.h"

namespace nwp::runtime::xml {
namespace {

constexpr size_t kPieceBytes = 64 << 10;
// Expat recurses when one entity names another, so their number bounds its stack.
constexpr uint64_t kMostNestingEntities = 5000;

QualifiedName qualified(std::string_view name) { return {name, name.rfind(':') + 1}; }

class ExpatReader {
 public:
  ExpatReader(ByteSource& text, const Limits& limits, Elements& elements)
      : text_(text), limits_(limits), elements_(elements) {
    if (!owner_) throw std::bad_alloc();
    XML_SetUserData(parser_, this);
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser_, static_cast<float>(limits_.entity_ratio));
    XML_SetBillionLaughsAttackProtectionActivationThreshold(parser_, Limits::kFreeEntityBytes);
    XML_SetElementHandler(parser_, handler<&ExpatReader::on_start>, handler<&ExpatReader::on_end>);
    XML_SetCharacterDataHandler(parser_, [](void* data, const char* text, int size) {
      // Expat passes each line end on its own.
      if (size == 1 && *text == '\n' && static_cast<ExpatReader*>(data)->elements_.document().skips_line_end()) return;
      handler<&ExpatReader::on_text>(data, text, size);
    });
    XML_SetSkippedEntityHandler(parser_, handler<&ExpatReader::on_undeclared_entity>);
    XML_SetEntityDeclHandler(parser_, handler<&ExpatReader::on_entity_declaration>);
    XML_SetAttlistDeclHandler(parser_, handler<&ExpatReader::on_attribute_declaration>);
    XML_SetProcessingInstructionHandler(parser_, handler<&ExpatReader::on_instruction>);
    XML_SetXmlDeclHandler(parser_, handler<&ExpatReader::on_declaration>);
    XML_SetStartDoctypeDeclHandler(parser_, handler<&ExpatReader::on_doctype>);
    XML_SetParamEntityParsing(parser_, XML_PARAM_ENTITY_PARSING_ALWAYS);
    XML_SetExternalEntityRefHandler(parser_, on_outside_entity);
  }

  void read() {
    for (bool last = false; !last;) {
      char* buffer = static_cast<char*>(XML_GetBuffer(parser_, kPieceBytes));
      if (buffer == nullptr) throw std::bad_alloc();
      size_t size = read_piece(buffer);
      last = size == 0;
      if (given_ == 0) size = drop_leading_space(buffer, size);
      if (given_ == 0 && last) return;
      given_ += size;
      lines_.add_piece({buffer, size});
      if (XML_ParseBuffer(parser_, static_cast<int>(size), last ? 1 : 0) != XML_STATUS_OK) fail();
      parsed_ = std::max<int64_t>(parsed_, XML_GetCurrentByteIndex(parser_));
      if (given_ - parsed_ > most_token_bytes(limits_)) throw InputError{limits_.too_long("a tag or comment"), line()};
      XML_SetReparseDeferralEnabled(parser_, given_ - parsed_ > kPromptTokenBytes ? XML_TRUE : XML_FALSE);
    }
  }

 private:
  using Owner = std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)>;

  // Exceptions must not pass through expat.
  template <auto method, class... Arguments>
  [[gnu::noinline]] static void handler(void* data, Arguments... arguments) {
    auto& reader = *static_cast<ExpatReader*>(data);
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

  uint64_t column() const { return XML_GetCurrentColumnNumber(parser_) + 1; }

  size_t read_piece(char* buffer) {
    try {
      return text_.read(buffer, kPieceBytes);
    } catch (InputError& error) {
      error.line = blank_lines_ + lines_.last_line();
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

  // The bytes that expat still holds, and where among them it is.
  std::pair<std::string_view, size_t> context() const {
    int at = 0;
    int size = 0;
    const char* bytes = XML_GetInputContext(parser_, &at, &size);
    return {bytes != nullptr ? std::string_view(bytes, size) : "", at};
  }
  Rest coming() const {
    const auto [bytes, at] = context();
    return {bytes.substr(std::min(at, bytes.size()))};
  }

  void on_start(const char* name, const char** attributes) {
    const size_t size = XML_GetCurrentByteCount(parser_);
    if (has_doctype_) check_entities_in(coming().take(size));
    attributes_.clear();
    for (; *attributes != nullptr; attributes += 2) attributes_.push_back({qualified(attributes[0]), attributes[1]});
    elements_.start(qualified(name), attributes_, size, line());
  }

  void on_end(const char* /*name*/) { elements_.end(line()); }

  void on_text(const char* text, int size) {
    elements_.document().add_text({text, static_cast<size_t>(size)}, [this] { return line(); });
  }

  void on_instruction(const char* target, const char* /*data*/) const {
    if (qualified(target).local_at != 0) throw InputError{misplaced_colon(target), line()};
  }

  void on_declaration(const char* /*version*/, const char* /*encoding*/, int standalone) {
    stands_alone_ = standalone == 1;
  }

  // Nothing is loaded. A general entity is refused, the outer DTD has a stand-in, and any other part of a DTD is left
  // unread.
  static int on_outside_entity(XML_Parser parser, const char* context, const char* /*base*/, const char* system_id,
                               const char* /*public_id*/) {
    if (context != nullptr) return XML_STATUS_ERROR;
    handler<&ExpatReader::read_stand_in_dtd>(XML_GetUserData(parser), system_id);
    return XML_STATUS_OK;
  }

  void read_stand_in_dtd(const char* system_id) {
    if (outer_dtd_ != system_id) {
      // It could override any later declaration, so expat then ignores those, as XML asks.
      ignores_declarations_ = !stands_alone_;
      return;
    }
    outer_dtd_.reset();
    const std::string dtd = html_entity_declarations();
    const Owner inner(XML_ExternalEntityParserCreate(parser_, nullptr, "UTF-8"), XML_ParserFree);
    if (!inner) throw std::bad_alloc();
    reading_stand_in_ = true;
    const XML_Status status = XML_Parse(inner.get(), dtd.data(), static_cast<int>(dtd.size()), 1);
    reading_stand_in_ = false;
    if (status != XML_STATUS_OK) refuse_outside_part();
  }

  [[noreturn]] void refuse_outside_part() const {
    throw InputError{"this part of the DTD is in another file, and nothing outside the input is loaded", line()};
  }

  void on_doctype(const char* /*name*/, const char* system_id, const char* /*public_id*/, int /*has_inner_part*/) {
    has_doctype_ = true;
    if (system_id != nullptr) outer_dtd_ = system_id;
  }

  void on_undeclared_entity(const char* name, int is_parameter) {
    if (is_parameter == 0) refuse_entity(name);
  }

  void check_entities_in(std::string_view markup) {
    if (const std::optional<std::string> name = entities_.find_undeclared(markup)) refuse_entity(*name);
  }

  [[noreturn]] void refuse_entity(std::string_view name) const {
    const std::string_view more =
        ignores_declarations_ ? "; declarations after a part of the DTD that is outside do not count" : "";
    throw InputError{concat(undeclared_entity(name), more), line(), column()};
  }

  void on_attribute_declaration(const char* /*element*/, const char* /*name*/, const char* /*type*/,
                                const char* usual_value, int /*is_required*/) {
    if (usual_value == nullptr) return;
    // Inside a parameter entity, expat does not say where the value was written.
    const std::optional<std::string_view> written = coming().take_quoted();
    check_entities_in(written ? std::string(*written) : std::exchange(attribute_lists_in_entities_, {}));
  }

  void on_entity_declaration(const char* name, int is_parameter, const char* value, int size, const char* /*base*/,
                             const char* /*system_id*/, const char* /*public_id*/, const char* /*notation*/) {
    const std::string_view text = value != nullptr ? std::string_view(value, size) : "";
    // If this one is not ignored, the unread part lay inside its value.
    if (ignores_declarations_) refuse_outside_part();
    if (is_parameter == 0) entities_.declare(name, text);
    for (Rest rest = {text}; is_parameter != 0 && rest.skip_past("<!ATTLIST");)
      attribute_lists_in_entities_ += rest.take_until("<");
    if (reading_stand_in_ || text.find_first_of(is_parameter != 0 ? "&%" : "&") == std::string_view::npos) return;
    if (++nesting_entities_ > kMostNestingEntities) {
      throw InputError{concat("more than ", with_commas(kMostNestingEntities), " entities refer to other entities"),
                       line()};
    }
  }

  std::string cause_of(XML_Error code) {
    switch (code) {
      case XML_ERROR_NO_MEMORY:
        throw std::bad_alloc();
      case XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
        return concat("entities expand to more than ", limits_.entity_ratio,
                      " times the file's size; --max-entity-ratio raises the limit");
      case XML_ERROR_EXTERNAL_ENTITY_HANDLING:
        return "this entity is in another file, and nothing outside the input is loaded";
      case XML_ERROR_NO_ELEMENTS:
        return elements_.early_end();
      case XML_ERROR_UNCLOSED_TOKEN:
      case XML_ERROR_UNCLOSED_CDATA_SECTION:
        return std::string(kCutOffInMarkup);
      case XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
        return std::string(kOutsideRoot);
      case XML_ERROR_MISPLACED_XML_PI:
        return std::string(kMisplacedDeclaration);
      case XML_ERROR_XML_DECL:
        return R"(malformed XML: the declaration must have a version first, as in <?xml version="1.0" encoding="UTF-8"?>)";
      default:
        return cause_at_fault(code).value_or(concat("malformed XML: ", XML_ErrorString(code)));
    }
  }

  // For the faults whose culprit can be read off the input.
  std::optional<std::string> cause_at_fault(XML_Error code) {
    Rest rest = coming();
    if (rest.text.empty()) return std::nullopt;
    if (code == XML_ERROR_UNDEFINED_ENTITY) check_entities_in(rest.text);
    if (code == XML_ERROR_BAD_CHAR_REF && rest.text.starts_with("&#")) return forbidden_reference(rest.text);
    // The fault lies somewhere in this entity's text.
    if (rest.text[0] == '&' && code != XML_ERROR_INVALID_TOKEN) return std::nullopt;
    if (code == XML_ERROR_TAG_MISMATCH) return elements_.wrong_end_tag(rest.take_until(" \t\n>"));
    if (code == XML_ERROR_DUPLICATE_ATTRIBUTE) return repeated_attribute(rest.take_until(" \t\n="));
    if (code != XML_ERROR_INVALID_TOKEN) return std::nullopt;
    const bool may_be_newer = has_doctype_ && utf8_character_size(rest.text.begin(), rest.text.size()) > 1 &&
                              name_start_size(rest.text.begin()) > 0;
    const auto [bytes, at] = context();
    return concat(unexpected_character(bytes, at),
                  may_be_newer ? "; with a DTD, names may have only the letters of XML's fourth edition" : "");
  }

  [[noreturn]] void fail() {
    if (thrown_) std::rethrow_exception(thrown_);
    throw InputError{cause_of(XML_GetErrorCode(parser_)), line(), column()};
  }

  ByteSource& text_;
  const Limits& limits_;
  Elements& elements_;
  std::vector<TagAttribute> attributes_;
  // The text is UTF-8 by now, whatever its declaration says.
  Owner owner_{XML_ParserCreate("UTF-8"), XML_ParserFree};
  XML_Parser parser_ = owner_.get();
  std::exception_ptr thrown_;
  LineIndex lines_;
  uint64_t given_ = 0;
  uint64_t parsed_ = 0;
  uint64_t blank_lines_ = 0;
  uint64_t nesting_entities_ = 0;
  DeclaredEntities entities_;
  std::string attribute_lists_in_entities_;  // not yet checked
  bool has_doctype_ = false;
  bool stands_alone_ = false;
  bool ignores_declarations_ = false;
  std::optional<std::string> outer_dtd_;
  bool reading_stand_in_ = false;
};

}  // namespace

void parse_with_expat(ByteSource& text, const Limits& limits, Elements& elements) {
  ExpatReader(text, limits, elements).read();
}

}  // namespace nwp::runtime::xml
