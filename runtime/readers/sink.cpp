#include "runtime/readers/sink.h"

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
    case Note::StrayEnd:
      return {"skipped", "E event", " with no B, inside an X"};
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
    case Note::UnfinishedTag:
      return {"dropped", "tag", " cut off by the end of the file"};
    case Note::RepeatedAttribute:
      return {"dropped", "repeated attribute", ""};
    case Note::RecordOfSpoiledTrace:
      return {"skipped", "record", " of a trace with a bad record"};
  }
  return {};
}

}  // namespace

std::vector<std::string> Sink::describe_notes() const {
  std::vector<std::string> lines;
  for (size_t kind = 0; kind < kNoteKinds; ++kind) {
    const Wording wording = wording_of(static_cast<Note>(kind));
    if (notes_[kind] > 0)
      lines.push_back(concat(wording.action, ' ', counted(notes_[kind], wording.thing), wording.rest));
  }
  return lines;
}

}  // namespace nwp::runtime
