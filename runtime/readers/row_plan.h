#pragma once

#include <vector>

#include "runtime/readers/rows.h"

namespace nwp::runtime {

// Makes a row straight from the columns of a record. Which field takes which column is worked out beforehand.
class RowPlan {
 public:
  enum class Rank : uint8_t {
    Overrides,
    Yields,        // it is for a field that has no value yet
    YieldsIfText,  // likewise, and an empty string is no value
  };

  // Returns false if it would depend on the values whether the field takes this one.
  bool add(const Fields& fields, uint32_t field, size_t column, Rank rank) {
    bool may_be_set = false;
    for (const Step& earlier : steps_) {
      if (earlier.field != field || rank == Rank::Overrides) continue;
      if (!earlier.skips_empty) return true;
      may_be_set = true;
    }
    steps_.push_back(
        {field, static_cast<uint32_t>(column), fields[field].type == FieldType::String, rank == Rank::YieldsIfText});
    copies_ = std::max<size_t>(copies_, std::ranges::count(steps_, column, &Step::column));
    return !may_be_set;
  }

  // What `pack` may write for a record whose text has this size.
  size_t most_bytes(size_t text_bytes) const {
    return copies_ * text_bytes + 16 * steps_.size() + 2 * Rows::kShortText;
  }

  // The columns must be padded. Gives the end of the row, or null if a value does not fit its field.
  [[gnu::always_inline]] char* pack(const Fields& fields, const Scalar* columns, char* row) const {
    for (const Step& step : steps_) {
      const Scalar& raw = columns[step.column];
      if (!raw.present() || (step.skips_empty && raw.size == 0)) continue;
      Value value;
      if (step.is_text ? !raw.has_text() : !fields.try_convert(step.field, raw, value)) return nullptr;
      step.is_text ? Rows::put_padded_text(row, step.field, raw.text()) : Rows::put_word(row, step.field, value.bits);
    }
    Rows::put_end(row);
    return row;
  }

 private:
  struct Step {
    uint32_t field;
    uint32_t column;
    bool is_text;
    bool skips_empty;
  };

  std::vector<Step> steps_;
  size_t copies_ = 0;  // the most fields that take one column
};

}  // namespace nwp::runtime
