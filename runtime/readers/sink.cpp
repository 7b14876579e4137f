#include "runtime/readers/sink.h"

#include <algorithm>

#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

struct Wording {
  std::string_view action;
  std::string_view thing;
  std::string_view rest;
};

Wording wording_of(Note kind) {
  switch (kind) {
    case Note::OtherPhase:
      return {"skipped", "event", " of a phase other than B, E, X, i and I"};
    case Note::Instant:
      return {"skipped", "instant", "; `input chrome with events` reads them"};
    case Note::AsyncEvent:
      return {"skipped", "async event", "; `input chrome with async` reads them"};
    case Note::StrayEnd:
      return {"skipped", "E event", " with no B, inside an X or a `#thread`"};
    case Note::ForeignEnd:
      return {"skipped", "E event", " with another name than the open B, which has its own E"};
    case Note::MismatchedName:
      return {"found", "slice", " with mismatched names on B and E"};
    case Note::Overhang:
      return {"nested", "overlapping slice", " in a parent that ends sooner"};
    case Note::InheritedEnd:
      return {"ended", "unfinished slice", " with the enclosing one"};
    case Note::NegativeDuration:
      return {"found", "negative duration", ""};
    case Note::SpanEvent:
      return {"skipped", "span event", "; `input spans with events` reads them"};
    case Note::SpanLink:
      return {"skipped", "link", "; `input spans with links` reads them"};
    case Note::RepeatedSpan:
      return {"dropped", "repeated span", ""};
    case Note::HalfTraceId:
      return {"joined", "trace id", " of 64 bits to the one of 128 that ends in it"};
    case Note::MissingParent:
      return {"took", "span", " with a missing parent as a root"};
    case Note::ParentCycle:
      return {"broke", "cycle", " of parents at the earliest span"};
    case Note::SharedId:
      return {"judged", "span", " with a duplicate id; children go to the first with that id"};
    case Note::MergedReport:
      return {"merged", "further report", " of a span"};
    case Note::OverlappingSiblings:
      return {"ordered", "span", " by start despite an overlap with a sibling"};
    case Note::ForeignDocument:
      return {"skipped", "document", " with no spans"};
    case Note::OtherRecord:
      return {"skipped", "record", " of another kind"};
    case Note::TextLine:
      return {"skipped", "line", " of text other than JSON"};
    case Note::BrokenLine:
      return {"skipped", "line", " with JSON that is cut off or malformed, so events may be missing"};
    case Note::UnfinishedTag:
      return {"dropped", "tag", " cut off by the end of the file"};
    case Note::RepeatedAttribute:
      return {"dropped", "repeated attribute", ""};
    case Note::RecordOfSpoiledTrace:
      return {"skipped", "record", " of a trace with a bad record"};
  }
  return {};
}

std::string sentence_of(Note kind, uint64_t count) {
  const Wording wording = wording_of(kind);
  return concat(wording.action, ' ', counted(count, wording.thing), wording.rest);
}

}  // namespace

std::vector<std::string> Sink::describe_notes() const {
  std::vector<std::string> lines;
  for (size_t number = 0; number < kNoteKinds; ++number) {
    const auto kind = static_cast<Note>(number);
    if (noted(kind) > 0 && kind != Note::BrokenLine) lines.push_back(sentence_of(kind, noted(kind)));
  }
  remarks_.append_to(lines);
  return lines;
}

std::vector<std::string> Sink::describe_warnings() const {
  std::vector<std::string> lines;
  if (noted(Note::BrokenLine) > 0) lines.push_back(sentence_of(Note::BrokenLine, noted(Note::BrokenLine)));
  warnings_.append_to(lines);
  return lines;
}

void Sink::Texts::add(std::string text) {
  constexpr size_t kMostKept = 20;
  if (std::ranges::find(kept_, text) != kept_.end()) return;
  has_more_ = kept_.size() == kMostKept;
  if (!has_more_) kept_.push_back(std::move(text));
}

void Sink::Texts::append_to(std::vector<std::string>& lines) const {
  lines.insert(lines.end(), kept_.begin(), kept_.end());
  if (has_more_) lines.emplace_back("there are more like these");
}

}  // namespace nwp::runtime
