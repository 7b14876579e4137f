#include "runtime/readers/markup/html/names.h"

#include <vector>

#include "runtime/json/key_map.h"
#include "runtime/text/strings.h"

namespace nwp::runtime::html {
namespace {

class Spellings {
 public:
  explicit Spellings(std::string_view words) {
    while (!words.empty()) lower_.insert(to_lower(spelt_.emplace_back(take_word(words))));
  }

  Name number_of(std::string_view lower_case) const { return std::max(lower_.find(lower_case), 1U) - 1; }
  std::string_view of(std::string_view lower_case) const {
    const uint32_t number = lower_.find(lower_case);
    return number == KeyMap::kMissing ? lower_case : spelt_[number - 1];
  }

 private:
  KeyMap lower_;
  std::vector<std::string_view> spelt_;
};

}  // namespace

Name known_name(std::string_view text) {
  static const Spellings kNames(kKnownWords);
  return kNames.number_of(text);
}

Name Names::of(std::string_view spelt) {
  Name& recent = recent_[(spelt.size() * 11 + static_cast<size_t>(spelt.front() * 5 + spelt.back())) % recent_.size()];
  if (text(recent) != spelt) recent = find_or_add(spelt);
  return recent;
}

Name Names::find_or_add(std::string_view text) {
  if (const Name name = known_name(text); !is<"#other">(name)) return name;
  if (const auto found = numbers_.find(text); found != numbers_.end()) return found->second;
  const Name name = kKnownCount + others_.size();
  numbers_.emplace(others_.emplace_back(text), name);
  return name;
}

std::string_view svg_element_spelling(std::string_view name) {
  static const Spellings kElements(
      "altGlyph altGlyphDef altGlyphItem animateColor animateMotion animateTransform clipPath feBlend feColorMatrix "
      "feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting feDisplacementMap feDistantLight "
      "feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge feMergeNode feMorphology "
      "feOffset fePointLight feSpecularLighting feSpotLight feTile feTurbulence foreignObject glyphRef linearGradient "
      "radialGradient textPath");
  return kElements.of(name);
}

std::string_view svg_attribute_spelling(std::string_view name) {
  static const Spellings kAttributes(
      "attributeName attributeType baseFrequency baseProfile calcMode clipPathUnits diffuseConstant edgeMode "
      "filterUnits glyphRef gradientTransform gradientUnits kernelMatrix kernelUnitLength keyPoints keySplines "
      "keyTimes lengthAdjust limitingConeAngle markerHeight markerUnits markerWidth maskContentUnits maskUnits "
      "numOctaves pathLength patternContentUnits patternTransform patternUnits pointsAtX pointsAtY pointsAtZ "
      "preserveAlpha preserveAspectRatio primitiveUnits refX refY repeatCount repeatDur requiredExtensions "
      "requiredFeatures specularConstant specularExponent spreadMethod startOffset stdDeviation stitchTiles "
      "surfaceScale systemLanguage tableValues targetX targetY textLength viewBox viewTarget xChannelSelector "
      "yChannelSelector zoomAndPan");
  return kAttributes.of(name);
}

}  // namespace nwp::runtime::html
