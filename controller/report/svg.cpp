#include "report/svg.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/diagram.hpp"
#include "report/markup.hpp"
#include "report/page_files.hpp"

namespace met {
namespace {

using Kind = Moment::Kind;

// In pixels.
constexpr int kRowHeight = 32;
constexpr int kNamesHeight = 30;
constexpr int kFirstLane = 96;
constexpr int kTextGap = 36;
constexpr int kLetterWidth = 8;
constexpr double kMarkRadius = 8;
constexpr double kStubLength = 30;

constexpr size_t kMaxSvgText = 44;

struct Point {
  double x;
  double y;
};

Point along(Point from, Point to, double distance) {
  const double share = distance / std::max(1.0, std::hypot(to.x - from.x, to.y - from.y));
  return {from.x + ((to.x - from.x) * share), from.y + ((to.y - from.y) * share)};
}

std::string_view class_of(const Diagram::Row& row) {
  if (row.moment == nullptr) return "verdict";
  switch (row.moment->kind) {
    case Kind::kRequest: return "request";
    case Kind::kDelivery: return "delivery";
    case Kind::kTimer: return "timer";
    case Kind::kLoss: return "loss";
    case Kind::kFault: return "fault";
    default: return "note";
  }
}

class Painter {
 public:
  explicit Painter(const Report& report)
      : report_(report), diagram_(report), lane_gap_(std::clamp(330 / diagram_.nodes, 40, 100)) {
    size_t longest = 0;
    for (const Diagram::Row& row : diagram_.rows) {
      longest = std::max(longest, std::min(row.text.size(), kMaxSvgText));
    }
    width_ = x_of(diagram_.nodes) + kTextGap + (kLetterWidth * static_cast<int>(longest + 1));
  }

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] size_t height() const { return (diagram_.rows.size() * kRowHeight) + 8; }

  [[nodiscard]] std::string lane_names() const {
    std::string text = R"(<text class="number" x="44" y="20">step</text>)";
    for (int node = 1; node <= diagram_.nodes; ++node) {
      text += fmt::format(R"(<text class="lane-name" x="{}" y="20">{}{}</text>)", x_of(node),
                          lane_gap_ >= 60 ? "node " : "", node);
    }
    return text + "\n";
  }

  [[nodiscard]] std::string body() const {
    std::string text =
        R"(<defs><marker id="head" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="9" )"
        R"(markerHeight="9" markerUnits="userSpaceOnUse" orient="auto">)"
        R"(<path class="head" d="M0 0L8 4L0 8z"/></marker></defs>)"
        "\n";
    text += bands();
    for (int node = 1; node <= diagram_.nodes; ++node) {
      text += fmt::format("<path class=\"lane\" d=\"M{} 0V{}\"/>\n", x_of(node), height());
    }
    for (const Diagram::Outage& outage : diagram_.outages) {
      text += fmt::format(
          "<path class=\"gap\" d=\"M{0} {1}V{2}\"/><path class=\"outage\" d=\"M{0} {1}V{2}\"/>\n",
          x_of(outage.node), y_of(outage.first_row), std::min(y_of(outage.end_row), height()));
    }
    for (const Diagram::Arrow& each : diagram_.arrows) text += arrow(each);
    for (size_t index = 0; index < diagram_.rows.size(); ++index) text += row(index);
    return text;
  }

 private:
  [[nodiscard]] int x_of(int node) const { return kFirstLane + ((node - 1) * lane_gap_); }
  static size_t y_of(size_t row) { return (row * kRowHeight) + (kRowHeight / 2); }
  [[nodiscard]] Point point(int node, size_t row) const {
    return {static_cast<double>(x_of(node)), static_cast<double>(y_of(row))};
  }

  // One behind the rows of each step.
  [[nodiscard]] std::string bands() const {
    std::string text;
    const auto& rows = diagram_.rows;
    for (size_t first = 0, end = 0; first < rows.size(); first = end) {
      const size_t step = rows[first].step;
      while (end < rows.size() && rows[end].step == step) ++end;
      const bool is_wrong = report_.failure && report_.failure->step == step;
      text += fmt::format(
          "<rect class=\"band{}\" data-step=\"{}\" y=\"{}\" width=\"100%\" height=\"{}\"/>\n",
          is_wrong ? " wrong" : "", step + 1, first * kRowHeight, (end - first) * kRowHeight);
    }
    return text;
  }

  [[nodiscard]] std::string arrow(const Diagram::Arrow& arrow) const {
    if (!arrow.start_row && !arrow.end_row) return "";
    const RecordedMessage& message = *arrow.message;
    const size_t last_row = arrow.end_row ? *arrow.end_row : *arrow.start_row;
    const size_t first_row = arrow.start_row.value_or(last_row);
    Point start = point(message.from, first_row);
    Point end = point(message.to, last_row);
    // Those without an end are short, and fan out so that each can be seen.
    const double slope = lane_gap_ * 0.7;
    if (!arrow.start_row) start = along(end, {start.x, start.y - slope}, kStubLength);
    if (!arrow.end_row) end = along(start, {end.x, end.y + slope}, kStubLength);
    if (arrow.end_row) end = along(end, start, kMarkRadius);

    const std::string_view fate = name_of(message.fate);
    return fmt::format(
        "<path class=\"message {}\" data-step=\"{}\" data-sent=\"{}\" d=\"M{:.0f} {:.0f}L{:.0f} "
        "{:.0f}\"><title>node {} to node {}, {}. {}</title></path>\n",
        fate, diagram_.rows[last_row].step + 1, diagram_.rows[first_row].step + 1, start.x, start.y,
        end.x, end.y, message.from, message.to, fate, as_markup(shortened(message.payload, 200)));
  }

  [[nodiscard]] std::string mark(const Diagram::Row& row, size_t y) const {
    if (row.node == 0) {
      if (row.is(Kind::kDelivery)) return "";
      return fmt::format(R"(<path class="span" d="M{} {}H{}"/>)", x_of(1) - 14, y,
                         x_of(diagram_.nodes) + 14);
    }
    const int x = x_of(row.node);
    if (row.moment == nullptr || row.is(Kind::kLoss)) {
      return fmt::format(R"(<path class="cross" d="M{} {}l12 12m0 -12l-12 12"/>)", x - 6, y - 6);
    }
    if (row.is(Kind::kRequest)) {
      return fmt::format(R"(<path class="mark" d="M{} {}h12v12h-12z"/>)", x - 6, y - 6);
    }
    if (row.is(Kind::kFault)) {
      return fmt::format(R"(<path class="mark" d="M{} {}l9 15h-18z"/>)", x, y - 9);
    }
    return fmt::format(R"(<circle class="mark" cx="{}" cy="{}" r="5"/>)", x, y);
  }

  [[nodiscard]] std::string row(size_t index) const {
    const Diagram::Row& row = diagram_.rows[index];
    const size_t y = y_of(index);
    const std::string number =
        row.opens_step
            ? fmt::format(R"(<text class="number" x="44" y="{}">{}</text>)", y + 4, row.step + 1)
            : "";
    return fmt::format(
        "<g class=\"row {}\" data-step=\"{}\">{}{}<text x=\"{}\" y=\"{}\">{}</text></g>\n",
        class_of(row), row.step + 1, number, mark(row, y), x_of(diagram_.nodes) + kTextGap, y + 4,
        as_markup(shortened(row.text, kMaxSvgText)));
  }

  const Report& report_;
  Diagram diagram_;
  int lane_gap_;
  int width_ = 0;
};

// The diagram's rules, with the last value that `theme` gives each variable.
std::string style_in(std::string_view theme) {
  constexpr std::string_view kOpening = "var(";
  std::string style(kDiagramStyle);
  for (size_t at = 0; (at = style.find(kOpening, at)) != std::string::npos;) {
    const size_t name = at + kOpening.size();
    const size_t end = style.find(')', name);
    const std::string declaration = style.substr(name, end - name) + ": ";
    const std::string_view value = theme.substr(theme.rfind(declaration) + declaration.size());
    style.replace(at, end + 1 - at, value.substr(0, value.find(';')));
  }
  return style;
}

// SVG 1.1 has no variables, and viewers that are no browser would paint everything black.
std::string style_without_variables() {
  constexpr std::string_view kDark = "@media (prefers-color-scheme: dark) {";
  return fmt::format("{}{}\n{}}}\n", style_in(kThemeStyle.substr(0, kThemeStyle.find(kDark))),
                     kDark, style_in(kThemeStyle));
}

std::string element(const std::string& attributes, int width, size_t height,
                    const std::string& content) {
  return fmt::format("<svg {} width=\"{}\" height=\"{}\">\n{}</svg>\n", attributes, width, height,
                     content);
}

}  // namespace

std::string svg_diagram(const Report& report) {
  const Painter painter(report);
  const size_t height = kNamesHeight + painter.height();
  return element(
      fmt::format(R"(xmlns="http://www.w3.org/2000/svg" class="diagram" viewBox="0 0 {} {}")",
                  painter.width(), height),
      painter.width(), height,
      fmt::format("<title>{}: {}</title>\n<style type=\"text/css\">\n{}</style>\n"
                  "<rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n"
                  "{}<g transform=\"translate(0 {})\">\n{}</g>\n",
                  as_markup(report.name), outcome_of(report), style_without_variables(),
                  painter.lane_names(), kNamesHeight, painter.body()));
}

SvgParts svg_parts(const Report& report) {
  const Painter painter(report);
  return {element(R"(class="diagram" id="lane-names")", painter.width(), kNamesHeight,
                  painter.lane_names()),
          element(R"(class="diagram" id="diagram" aria-label="Space-time diagram")",
                  painter.width(), painter.height(), painter.body())};
}

}  // namespace met
