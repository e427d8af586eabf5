#include "pipeline/cli/job_schema.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "pipeline/cli/help.h"
#include "pipeline/cli/job_text.h"
#include "pipeline/options/parse.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

using Schema = nlohmann::ordered_json;

Schema schema_at(std::string_view definition) { return {{"$ref", fmt::format("#/definitions/{}", definition)}}; }

Schema text_schema(std::string_view description) { return {{"description", description}, {"type", "string"}}; }

/// Every spelling: both names of a choice, and a number with quotes and without.
Schema choices_of(const Option& option) {
  Schema values = Schema::array();
  for (const std::string_view names : option.choices) {
    const Schema first = typed_value(option, std::string(first_name(names)));
    values.push_back(first);
    if (!first.is_string()) values.push_back(first_name(names));
    if (first_name(names) != names) values.push_back(names.substr(names.find('=') + 1));
  }
  return values;
}

/// The types that the reader of job files takes for this option. A keyword binds only values of its own type.
Schema types_of(const Option& option) {
  constexpr std::string_view kStartsAsNumber = "^\\+?[0-9.]";
  switch (option.type) {
    case OptionType::flag: return {{"type", "boolean"}};
    case OptionType::integer:
      if (counts_bases(option)) return {{"type", {"integer", "string"}}, {"pattern", kStartsAsNumber}};
      return {{"type", "integer"}};
    case OptionType::number: return {{"type", "number"}};
    case OptionType::choice: return {{"enum", choices_of(option)}};
    case OptionType::size:
    case OptionType::extent:
      return {{"type", {option.type == OptionType::size ? "integer" : "number", "string", "array"}},
              {"exclusiveMinimum", 0},
              {"pattern", kStartsAsNumber},
              {"items", schema_at("numbers")},
              {"minItems", 1},
              {"maxItems", 3}};
    case OptionType::bytes:
      return {{"type", Schema::array({"number", "string"})}, {"exclusiveMinimum", 0}, {"pattern", kStartsAsNumber}};
    case OptionType::texts:
      return {{"type", Schema::array({"string", "array"})},
              {"minLength", 1},
              {"items", {{"type", "string"}, {"minLength", 1}}}};
    case OptionType::selection:
      return {{"type", {"string", "integer", "array"}},
              {"minLength", 1},
              {"items", {{"type", Schema::array({"string", "integer"})}}},
              {"minItems", 1}};
    case OptionType::operand: return {{"type", Schema::array({"string", "number"})}, {"minLength", 1}};
    case OptionType::axes: return {{"type", "string"}, {"pattern", "^[tzcyx]+$"}};
    case OptionType::path: return {{"type", "string"}, {"minLength", 1}};
    default:
      return {
          {"type", {"string", "number", "array"}}, {"minLength", 1}, {"items", schema_at("numbers")}, {"minItems", 1}};
  }
}

Schema option_schema(const Option& option) {
  // A required option is only described as such, since --set may supply it.
  Schema schema = {{"description", meaning_of(option) + (option.required ? " (required)" : "")}};
  schema.update(types_of(option));
  const auto bound = [](double number) { return typed_value({.type = OptionType::number}, fmt::format("{}", number)); };
  if (std::isfinite(option.min)) schema["minimum"] = bound(option.min);
  if (std::isfinite(option.max)) schema["maximum"] = bound(option.max);
  if (!option.default_value.empty()) schema["default"] = typed_value(option, std::string(option.default_value));
  return schema;
}

/// The keys that every stage takes, beside `use`.
Schema common_stage_keys() {
  Schema keys = {{"name", text_schema("What from and --set call this stage; by default, what it uses")},
                 {"from", text_schema("The stage whose result it takes, or input; by default, the stage above")},
                 {"output", text_schema(Settings(run_options()).find("output")->help)}};
  keys["name"].update({{"minLength", 1}, {"not", {{"const", "input"}}}});
  for (const Option& option : output_options()) keys[std::string(option.name)] = option_schema(option);
  return keys;
}

Schema stage_schema(const Stage& stage, const Schema& common) {
  Schema keys = {{"use", {{"description", stage.summary}, {"const", stage.name}}}};
  for (const auto& key : common.items()) keys[key.key()] = schema_at("key-" + key.key());
  for (const Option& option : stage.options) keys[std::string(option.name)] = option_schema(option);
  return {{"description", stage.details}, {"properties", keys}, {"additionalProperties", false}};
}

Schema schema_definitions() {
  Schema definitions = {{"numbers", {{"type", Schema::array({"number", "array"})}, {"items", schema_at("numbers")}}}};
  const Schema common = common_stage_keys();
  for (const auto& key : common.items()) definitions["key-" + key.key()] = key.value();
  Schema cases = Schema::array();
  for (const Stage& stage : all_stages()) {
    const std::string name = fmt::format("stage-{}", stage.name);
    definitions[name] = stage_schema(stage, common);
    const Schema uses = {{"properties", {{"use", {{"const", stage.name}}}}}, {"required", Schema::array({"use"})}};
    cases.push_back({{"if", uses}, {"then", schema_at(name)}});
  }
  definitions["stage"] = {
      {"type", "object"},
      {"required", Schema::array({"use"})},
      {"properties", {{"use", {{"description", "The stage to run"}, {"enum", names_of(all_stages())}}}}},
      {"allOf", cases}};
  return definitions;
}

}  // namespace

std::string job_schema() {
  Schema keys;
  keys["input"] = {{"description", "Files, folders or globs, relative to this file"},
                   {"type", Schema::array({"string", "array"})},
                   {"items", {{"type", "string"}}}};
  for (const Option& option : run_options()) keys[std::string(option.name)] = option_schema(option);
  keys["output"] = schema_at("key-output");
  keys["stage"] = {{"description", "The stages, each under a line [[stage]]"},
                   {"type", "array"},
                   {"minItems", 1},
                   {"maxItems", kMaxStages},
                   {"items", schema_at("stage")}};
  const Schema schema = {{"$schema", "http://json-schema.org/draft-07/schema#"},
                         {"$comment", "Made from the stage table by ./dev docs."},
                         {"title", "sigmill job file"},
                         {"type", "object"},
                         {"required", Schema::array({"stage"})},
                         {"properties", keys},
                         {"additionalProperties", false},
                         {"definitions", schema_definitions()}};
  return schema.dump(2) + "\n";
}

}  // namespace sigmill
