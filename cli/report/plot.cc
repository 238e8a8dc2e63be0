#include "cli/report/plot.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"
#include "cli/output/words.h"

namespace pushsum::cli {
namespace {

using absl::StrAppendFormat;

// In the units of the viewBox.
struct PlotFrame {
  static constexpr double kWidth = 300;
  static constexpr double kHeight = 290;
  static constexpr double kLeft = 46;
  static constexpr double kRight = kWidth - 14;
  static constexpr double kTop = 10;
  static constexpr double kBottom = kHeight - 44;
};

// The least of 1, 2 and 5 times a power of ten that is at least `size`.
double RoundStep(double size) {
  const double power = std::pow(10, std::floor(std::log10(size)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= size) return factor * power;
  }
  return 10 * power;
}

class PlotAxes : PlotFrame {
 public:
  PlotAxes(const analysis::Experiment& experiment, const analysis::Panel& own)
      : log_rounds_(experiment.log_rounds),
        bottom_(std::log10(experiment.floor)) {
    double largest = 10 * experiment.floor;
    for (const analysis::Panel& panel : experiment.panels) {
      for (const analysis::Series& series : panel.series) {
        for (const auto& spread : series.Spreads()) {
          largest = std::max(largest, spread.median);
          if (!log_rounds_ && &panel != &own) continue;
          last_round_ = std::max<double>(last_round_, spread.round);
        }
      }
    }
    top_ = std::ceil(std::log10(std::min(largest, 1e12)));
  }

  double X(double round) const {
    const double share =
        log_rounds_ ? std::log(std::max(round, 1.0)) / std::log(last_round_)
                    : round / last_round_;
    return std::lerp(kLeft, kRight, share);
  }

  double Y(double error) const {
    const double share = (std::log10(error) - bottom_) / (top_ - bottom_);
    return std::lerp(kBottom, kTop, std::clamp(share, 0.0, 1.0));
  }

  std::string Draw() const {
    std::string svg;
    const auto decades = static_cast<int>(std::ceil((top_ - bottom_) / 5));
    for (auto power = static_cast<int>(std::ceil(bottom_ - 1e-9));
         power <= top_; ++power) {
      if (power % decades == 0) DrawErrorTick(power, svg);
    }
    const double step = RoundStep(std::max(last_round_ / 5, 1.0));
    for (int tick = 0;; ++tick) {
      const double round = log_rounds_ ? std::pow(10, tick) : tick * step;
      if (round > last_round_) break;
      StrAppendFormat(&svg,
                      R"(<path class="axis" d="M%.1f %gv4"/>)"
                      R"(<text class="x" x="%.1f" y="%g">%s</text>)",
                      X(round), kBottom, X(round), kBottom + 19,
                      FormatRounds(round));
    }
    StrAppendFormat(&svg,
                    R"(<path class="axis" d="M%g %gH%g"/>)"
                    R"(<text class="x" x="%g" y="%g">round</text>)",
                    kLeft, kBottom, kRight, (kLeft + kRight) / 2, kHeight - 5);
    return svg;
  }

 private:
  void DrawErrorTick(int power, std::string& svg) const {
    const double y = Y(std::pow(10, power));
    StrAppendFormat(
        &svg,
        R"(<path class="grid" d="M%g %.1fH%g"/>)"
        R"(<text class="y" x="%g" y="%.1f">%s</text>)",
        kLeft, y, kRight, kLeft - 6, y + 4,
        power == 0
            ? "1"
            : absl::StrFormat(R"(10<tspan dy="-5">%s%d</tspan>)",
                              power < 0 ? "&#8722;" : "", std::abs(power)));
  }

  bool log_rounds_;
  double last_round_ = 2;
  double bottom_;
  double top_ = 0;
};

std::string DrawSeries(const analysis::Series& series, const PlotAxes& axes,
                       const analysis::Experiment& experiment) {
  std::vector<analysis::Series::Spread> spreads = series.Spreads();
  // Round 0 has no place on a logarithmic axis.
  if (experiment.log_rounds && spreads.size() > 1)
    spreads.erase(spreads.begin());
  const auto point = [&](uint64_t round, double error) {
    return absl::StrFormat("%.1f,%.1f ", axes.X(round), axes.Y(error));
  };
  std::string band;
  for (const auto& spread : spreads) band += point(spread.round, spread.most);
  for (size_t k = spreads.size(); k-- > 0;) {
    band += point(spreads[k].round, spreads[k].least);
  }
  std::string line;
  analysis::Series::Spread end;
  for (const auto& spread : spreads) {
    end = spread;
    line += point(spread.round, spread.median);
    if (spread.median <= experiment.floor) break;
  }
  return absl::StrFormat(
      R"(<g class="%s"><title>%s</title><polygon points="%s"/>)"
      R"(<polyline points="%s"/><circle cx="%.1f" cy="%.1f" r="2.5"/></g>)",
      series.name, series.title, band, line, axes.X(end.round),
      axes.Y(end.median));
}

}  // namespace

std::string PlotPanel(const analysis::Experiment& experiment,
                      const analysis::Panel& panel, const std::string& label) {
  const PlotAxes axes(experiment, panel);
  std::string svg = absl::StrFormat(
      R"(<svg viewBox="0 0 %g %g" role="img" aria-label="%s">%s)",
      PlotFrame::kWidth, PlotFrame::kHeight, label, axes.Draw());
  for (const analysis::Series& series : panel.series) {
    svg += DrawSeries(series, axes, experiment);
  }
  return svg + "</svg>";
}

}  // namespace pushsum::cli
