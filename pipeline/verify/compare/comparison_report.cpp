// A comparison as JSON. docs/reference/checking.md lists the fields.
#include <cmath>
#include <nlohmann/json.hpp>

#include "pipeline/verify/compare/comparison.h"

namespace sigmill {
namespace {

using Json = nlohmann::ordered_json;

/// It grows when a field goes or changes its meaning.
constexpr int kComparisonReportVersion = 1;

/// JSON has no infinity.
Json json_number(double value) { return std::isfinite(value) ? Json(value) : Json("inf"); }

template <class T>
Json json_or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json json_of(const Finding::Side& side, const std::string& name) {
  return {{"name", name}, {"method", side.method}, {"seconds", side.seconds}, {"timed", side.timed}};
}

Json json_of(const Finding& finding, const std::string& program) {
  const Difference& difference = finding.difference;
  Json worst;
  if (const std::optional<Discrepancy>& pair = difference.worst) {
    worst = {{"place", pair->place}, {"sigmill", pair->first}, {"reference", pair->second}};
  }
  const Json tolerance = {{"largest", json_or_null(finding.allowance.absolute)},
                          {"relative", json_or_null(finding.allowance.relative)}};
  return {{"input", finding.input},
          {"page", json_or_null(finding.page)},
          {"stage", finding.stage},
          {"sigmill", json_of(finding.ours, program)},
          {"reference", json_of(finding.reference, finding.reference.name)},
          {"shape", difference.shape.empty() ? Json() : Json(difference.shape)},
          {"values", difference.values},
          {"unequal", difference.differing},
          {"largest", json_number(difference.largest)},
          {"worst", worst},
          {"relative", json_number(difference.relative)},
          {"tolerance", tolerance},
          {"passed", finding.passed()}};
}

}  // namespace

std::string comparison_report(const Comparison& comparison, const std::string& program) {
  Json findings = Json::array();
  for (const Finding& finding : comparison.findings) findings.push_back(json_of(finding, program));
  const Json report = {{"report", "compare"},           {"version", kComparisonReportVersion},
                       {"passed", comparison.passed()}, {"comparisons", findings},
                       {"errors", comparison.errors},   {"skipped", comparison.skipped}};
  return report.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace sigmill
