// The report page's style sheet.

#ifndef PUSHSUM_CLI_REPORT_STYLE_H_
#define PUSHSUM_CLI_REPORT_STYLE_H_

#include <string_view>

namespace pushsum::cli {

// Series differ in dashes as well as in colour.
inline constexpr std::string_view kReportStyle = R"css(
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --ink: #1b2230; --soft: #5b6577;
  --rule: #e3e6ec; --axis: #a9b0bd;
  --red: #cf4a12; --green: #0b8a66; --blue: #1f66d0; --purple: #a6489b;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f131a; --card: #181e28; --ink: #e6eaf1; --soft: #9aa5b8;
    --rule: #29313f; --axis: #566074;
    --red: #ff8f5a; --green: #3ecf9f; --blue: #6cabff; --purple: #e393d8;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0 auto; padding: 40px 20px; max-width: 1320px;
  background: var(--page); color: var(--ink);
  font: 15px/1.55 system-ui, "Segoe UI", Roboto, "Noto Sans", sans-serif;
}
header, footer { padding: 0 clamp(14px, 2.5vw, 28px); }
h1 { margin: 0 0 14px; font-size: 32px; line-height: 1.2; overflow-wrap: anywhere; }
h2 { margin: 0 0 8px; font-size: 21px; }
p { margin: 6px 0; max-width: 92ch; color: var(--soft); }
a { color: var(--blue); }
dl { display: flex; flex-wrap: wrap; gap: 8px 40px; margin: 0; }
dd { margin: 0; overflow-wrap: anywhere; }
dt, .kind { color: var(--soft); font-size: 12px; letter-spacing: .06em; text-transform: uppercase; }
section {
  margin: 26px 0; padding: 24px clamp(14px, 2.5vw, 28px);
  background: var(--card); border: 1px solid var(--rule); border-radius: 12px;
}
.legend { display: flex; flex-wrap: wrap; gap: 4px 26px; margin: 20px 0 12px; }
.key { white-space: nowrap; }
.key svg { width: 28px; height: 10px; margin-right: 8px; }
.panels { display: grid; grid-template-columns: repeat(auto-fit, minmax(220px, 1fr)); gap: 14px 8px; }
figure { margin: 0; max-width: 440px; }
figcaption { padding-left: 15.3%; font-weight: 600; }
figure svg { display: block; width: 100%; overflow: visible; }
text { fill: var(--soft); font-size: 13.5px; }
tspan { font-size: 10px; }
.x { text-anchor: middle; }
.y { text-anchor: end; }
.grid { stroke: var(--rule); }
.axis { stroke: var(--axis); }
polygon { fill: var(--hue); opacity: .16; }
circle { fill: var(--hue); }
polyline { fill: none; stroke: var(--hue); stroke-width: 2; stroke-linejoin: round; stroke-dasharray: var(--dash, none); }
.plain, .dual-averaging { --hue: var(--red); --dash: 7 3; }
.robust, .gradient-tracking { --hue: var(--green); --dash: 2 2; }
.convergent, .newton, .dispatch { --hue: var(--blue); }
.dual-tracking, .tree { --hue: var(--purple); --dash: 8 2 2 2; }
.trees { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 14px 28px; margin-top: 20px; }
.trees figure { max-width: 640px; }
.trees figcaption { padding: 0; }
.trees text { fill: var(--ink); font-size: 11px; paint-order: stroke; stroke: var(--card); stroke-width: 3px; }
.up { --hue: var(--blue); }
.down { --hue: var(--green); }
.branch { stroke: var(--hue); opacity: .55; }
.head { fill: var(--hue); opacity: .75; }
.scroll { margin-top: 16px; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
caption { padding-top: 8px; caption-side: bottom; color: var(--soft); font-size: 13px; text-align: left; }
th, td { padding: 7px 0 7px 22px; border-bottom: 1px solid var(--rule); text-align: right; white-space: nowrap; }
th { font-weight: 600; }
th:first-child { padding-left: 0; font-weight: 400; text-align: left; }
.short { color: var(--soft); }
.short b { color: var(--ink); font-weight: 400; }
.wrong, .wrong b { color: var(--red); }
@media print { section { break-inside: avoid; } }
)css";

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_REPORT_STYLE_H_
