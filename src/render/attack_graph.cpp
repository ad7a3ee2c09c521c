// The attack graph as a picture. The SVG needs no Graphviz: its atoms stand on a circle, where no attack runs
// through a third atom.
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "base/text.h"
#include "render/dot.h"
#include "surebound/explain.h"

namespace surebound {
namespace {

using Point = std::complex<double>;

constexpr const char* kCycleColor = "#c62828";
constexpr const char* kInkColor = "#37474f";

std::string xml_text(const std::string& text) {
  return replace_all(replace_all(replace_all(printable(text), "&", "&amp;"), "<", "&lt;"), ">", "&gt;");
}

/// A long atom is shown as in a FROM clause.
std::string caption_of(const Explanation::Atom& atom) {
  constexpr std::size_t kLongest = 32;
  if (display_width(atom.text) <= kLongest) return atom.text;
  return same_name(atom.name, atom.table) ? atom.name : concat(atom.table, " ", atom.name);
}

std::string whole(double number) { return std::to_string(std::lround(number)); }
std::string coordinates(Point point) { return concat(whole(point.real()), " ", whole(point.imag())); }

struct AtomBox {
  Point center;
  /// Half its width and half its height.
  Point half;

  /// Just outside the box, on the way to `target`.
  Point edge_towards(Point target) const {
    constexpr double kGap = 4;
    const Point way = target - center;
    return center +
           way / std::max(std::abs(way.real()) / (half.real() + kGap), std::abs(way.imag()) / (half.imag() + kGap));
  }
};

std::vector<AtomBox> boxes_on_a_circle(const Explanation& explanation, const std::vector<std::size_t>& shown) {
  constexpr double kCharacterWidth = 8.5;
  constexpr double kPadding = 12;
  constexpr double kHalfHeight = 16;
  constexpr double kArrowRoom = 90;
  std::vector<AtomBox> boxes(explanation.atoms.size());
  double widest = 0;
  for (const std::size_t atom : shown) {
    const auto characters = static_cast<double>(display_width(printable(caption_of(explanation.atoms[atom]))));
    boxes[atom].half = {characters * kCharacterWidth / 2 + kPadding, kHalfHeight};
    widest = std::max(widest, 2 * boxes[atom].half.real());
  }
  const double step = 2 * std::numbers::pi / static_cast<double>(std::max<std::size_t>(2, shown.size()));
  const double radius = (widest + kArrowRoom) / (2 * std::sin(step / 2));
  for (std::size_t i = 0; i < shown.size(); ++i) {
    boxes[shown[i]].center = std::polar(radius, std::numbers::pi + step * static_cast<double>(i));
  }
  return boxes;
}

std::string svg_arrow(const Explanation::Attack& attack, const std::vector<AtomBox>& boxes) {
  constexpr double kBend = 26;
  const Point way = boxes[attack.to].center - boxes[attack.from].center;
  const Point along = way / std::abs(way);
  // Two atoms may attack each other, so arrows on a cycle bend to their left.
  const Point bend = boxes[attack.from].center + way / 2.0 + along * Point(0, attack.on_cycle ? -kBend : 0);
  const Point tip = boxes[attack.to].edge_towards(bend);
  const Point back = (bend - tip) / std::abs(bend - tip);
  const char* color = attack.on_cycle ? kCycleColor : kInkColor;
  return concat("<g><title>", attack.weak ? "weak" : "strong", " attack through ",
                xml_text(join(attack.variables, ", ")), "</title>", R"(<path fill="none" stroke-width="1.6" stroke=")",
                color, attack.weak ? R"(" stroke-dasharray="6 4)" : "", R"(" d="M)",
                coordinates(boxes[attack.from].edge_towards(bend)), "Q", coordinates(bend), " ",
                coordinates(tip + back * 8.0), R"("/><path fill=")", color, R"(" d="M)", coordinates(tip), "L",
                coordinates(tip + back * Point(11, 4.5)), " ", coordinates(tip + back * Point(11, -4.5)),
                "z\"/></g>\n");
}

std::vector<std::size_t> atoms_drawn(const Explanation& explanation) {
  std::vector<std::size_t> shown;
  for (std::size_t atom = 0; atom < explanation.atoms.size(); ++atom) {
    if (!explanation.atoms[atom].table.empty()) shown.push_back(atom);
  }
  return shown;
}

}  // namespace

std::string explanation_dot(const Explanation& explanation) {
  std::string text = "digraph attacks {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n";
  for (const std::size_t atom : atoms_drawn(explanation)) {
    text += concat("  a", atom, " [label=\"", render::dot_label(caption_of(explanation.atoms[atom])), "\"];\n");
  }
  for (const Explanation::Attack& attack : explanation.attacks) {
    text += concat("  a", attack.from, " -> a", attack.to,
                   attack.weak ? R"( [label="weak", style=dashed)" : R"( [label="strong")", ", color=\"",
                   attack.on_cycle ? kCycleColor : kInkColor, "\"];\n");
  }
  return text + "}\n";
}

std::string explanation_svg(const Explanation& explanation) {
  constexpr double kMargin = 24;
  constexpr double kLegendWidth = 340;
  const std::vector<std::size_t> shown = atoms_drawn(explanation);
  const std::vector<AtomBox> boxes = boxes_on_a_circle(explanation, shown);
  Point least = shown.empty() ? Point() : boxes[shown[0]].center;
  Point most = least;
  std::string body;
  for (const Explanation::Attack& attack : explanation.attacks) body += svg_arrow(attack, boxes);
  for (const std::size_t atom : shown) {
    const auto [center, half] = boxes[atom];
    const Point corner = center - half;
    least = {std::min(least.real(), corner.real()), std::min(least.imag(), corner.imag())};
    most = {std::max(most.real(), (center + half).real()), std::max(most.imag(), (center + half).imag())};
    body += concat("<g><title>", xml_text(explanation.atoms[atom].text),
                   R"(</title><rect rx="8" fill="#eceff1" stroke=")", kInkColor, R"(" x=")", whole(corner.real()),
                   R"(" y=")", whole(corner.imag()), R"(" width=")", whole(2 * half.real()), R"(" height=")",
                   whole(2 * half.imag()), R"("/><text x=")", whole(center.real()), R"(" y=")",
                   whole(center.imag() + 5), "\">", xml_text(caption_of(explanation.atoms[atom])), "</text></g>\n");
  }
  const Point size(std::max(kLegendWidth, (most - least).real()) + 2 * kMargin, (most - least).imag() + 3 * kMargin);
  const Point origin(((least + most).real() - size.real()) / 2, least.imag() - kMargin);
  return concat(
      R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" font-family="monospace" font-size="14" text-anchor="middle" width=")",
      whole(size.real()), R"(" height=")", whole(size.imag()), R"(" viewBox=")", coordinates(origin), " ",
      coordinates(size), "\">\n<title>Attack graph: ", explanation.query_class, "</title>\n",
      R"(<path fill="white" d="M)", coordinates(origin), "h", whole(size.real()), "v", whole(size.imag()), "h",
      whole(-size.real()), "z\"/>\n", body, R"(<text font-size="11" fill=")", kInkColor, R"(" x=")",
      whole((least + most).real() / 2), R"(" y=")", whole(most.imag() + 1.5 * kMargin),
      "\">solid: strong, dashed: weak, red: on a cycle</text>\n</svg>\n");
}

}  // namespace surebound
