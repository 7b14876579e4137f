#pragma once

#include <optional>

#include "passes/values/draft.h"

// Chooses a way for each selector. The general one stores every node and lets each request scan them all; the others
// are sound because of when a request is made, and when its values are known. Those two facts flow through the rule:
//
//   no node["open"] as n { earlier nodes[path == n.path] match ("open", _*) }
//
// The filter of `node` is read as each node starts, so the inner request is made when its anchor starts, with a key
// that is known. The state of the pattern over the nodes that have ended is then all that it needs: a Running way.
// Under `every value`, a new value would make requests for anchors long past, and they would need a store.
//
// A fact may be too pessimistic, which costs time or memory. It may never be too optimistic.
namespace nwp::passes::values {

// When an expression is read, as against the start of its node.
enum class Moment : uint8_t {
  BeforeEvents,  // it has no node
  OnceAtStart,
  AtStart,      // perhaps several times
  AtEnd,        // when all is known that waited for the end of its node
  BeforeNodes,  // later, but before any node that its selections select
  Late,
};

// By when a value is known, if it is read at the start of its node.
enum class Known : uint8_t { AtOnce, AtEnd, Later };

struct ValueFacts {
  Known known = Known::AtOnce;
  uint32_t field = kNothing;         // it is a value of this field
  bool may_be_fresh = false;         // or it stands for those that the field has not had
  std::optional<int64_t> after_now;  // it is the time of the current event plus this
  friend auto operator<=>(const ValueFacts&, const ValueFacts&) = default;
};

struct Situation {
  Moment moment = Moment::BeforeEvents;
  std::vector<ValueFacts> parameters;
  friend auto operator<=>(const Situation&, const Situation&) = default;
};

struct PlannedExpr {
  ExprId id = kNothing;
  ValueFacts facts;
};

class WayChooser {
 public:
  // `time_field` is kNothing unless it is assumed never to fall. With `general`, no key or short cut is used.
  WayChooser(Draft& draft, uint32_t time_field, bool general)
      : draft_(draft), time_field_(time_field), general_(general) {}

  // A lifted expression with a way for each of its selectors.
  PlannedExpr plan(ExprId id, Situation situation);

 private:
  // A selector that is being planned, and how it is asked for.
  struct Request {
    Selector selector;
    Moment moment;
    std::vector<ValueFacts> arguments;  // by parameter
    std::vector<ExprId> operands;       // the arguments as they were lifted
    std::vector<ExprId> conjuncts;      // of the filter: those that have no place yet
    Known inside = Known::AtOnce;       // the latest of all that is read at a selected node
    Known sources = Known::AtOnce;      // the latest of the keys' sources
    bool may_be_postponed = false;      // it waits for a key while its nodes come
  };

  // ways.cpp
  PlannedExpr plan_new(ExprId id, const Situation& situation);
  PlannedExpr plan_read(ExprId id, Moment moment);
  PlannedExpr in_cell(ExprId definition, Moment moment, std::optional<Known> known_of_cycle = std::nullopt);
  PlannedExpr plan_operation(ExprId id, const Situation& situation);
  PlannedExpr plan_select(const Expr& select, const Situation& situation);
  ExprId plan_inside(Request& request, ExprId id, const Situation& situation);
  uint32_t field_of_key(const Selector& selector, size_t key) const;
  uint32_t key_of_parameter(const Expr& select, uint32_t parameter) const;
  ExprId listing_key(ExprId planned, uint32_t key);
  ExprId enumerating(ExprId planned, uint32_t parameter, const Situation& situation);

  // node_ways.cpp
  Known choose_for_nodes(Request& request);
  void choose_keys(Request& request);
  std::vector<ExprId> sources_for(ExprId conjunct, uint32_t parameter);
  bool is_usable_key(Request& request, const KeyPart& key, Known sources);
  void choose_gate(Request& request);
  bool waits_for_end(ExprId id);
  bool can_be_framed(ExprId id);
  bool try_without_requests(Request& request);
  bool add_generated_key(Request& request, uint32_t parameter, const Situation& situation);
  void choose_index(Request& request);
  void choose_window(Request& request);
  void place_rest(Request& request, const Situation& situation);

  // unknown_keys.cpp
  void add_hopes(Request& request, const std::vector<ExprId>& filter);

  // value_ways.cpp
  Known choose_for_values(Request& request);
  std::optional<Known> try_witnesses(Request& request);
  std::optional<std::vector<ExprId>> witnesses_in(ExprId planned, uint32_t field, const Situation& situation);
  std::optional<Known> try_values_of_nodes(Request& request);
  ExprId listing_in(ExprId planned, const Request& request);

  Draft& draft_;
  uint32_t time_field_;
  bool general_;
  std::map<std::pair<ExprId, Situation>, PlannedExpr> planned_;
  std::map<ExprId, PlannedExpr> cells_;  // by definition
};

// How parameters look from inside a request that reads its nodes at other times than its own.
std::vector<ValueFacts> seen_from_inside(std::vector<ValueFacts> arguments);

}  // namespace nwp::passes::values
