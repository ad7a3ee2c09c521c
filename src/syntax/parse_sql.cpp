// The whole statement: syntax errors, limits and volatile functions; and a SELECT's way back to text.
#include "syntax/parse_sql.h"

#include "base/limits.h"
#include "base/text.h"
#include "base/wide.h"
#include "syntax/build.h"
#include "syntax/json_adapter.h"
#include "syntax/lexer.h"

namespace surebound {
namespace {

bool has_content(const Json& json) {
  if (json.is_string()) return !json.get_ref<const std::string&>().empty();
  return json.is_boolean() ? json.get<bool>() : !json.empty();
}

[[noreturn]] void refuse_nesting() {
  throw Error(ErrorCode::Limit, concat("the query is nested more than ", limits::kNesting, " levels deep"));
}

/// A level is an expression, a SELECT or a source. The lists and objects between two levels are few.
void check_nesting(const Json& json, std::size_t level) {
  if (json.contains("query_location") || json.contains("cte_map") || json.contains("type_info")) ++level;
  if (level > limits::kNesting) refuse_nesting();
  if (!json.is_structured()) return;
  for (const Json& child : json) check_nesting(child, level);
}

/// A plan may evaluate an expression several times, so each must give the same value every time.
void check_volatile(const Json& json) {
  static const std::set<std::string> names = {"ago",
                                              "current_connection_id",
                                              "current_date",
                                              "current_localtime",
                                              "current_localtimestamp",
                                              "current_query",
                                              "current_query_id",
                                              "current_time",
                                              "current_timestamp",
                                              "current_transaction_id",
                                              "currval",
                                              "error",
                                              "gen_random_uuid",
                                              "get_current_time",
                                              "get_current_timestamp",
                                              "localtime",
                                              "localtimestamp",
                                              "nextval",
                                              "now",
                                              "pg_postmaster_start_time",
                                              "pg_conf_load_time",
                                              "pg_sleep",
                                              "random",
                                              "setseed",
                                              "sleep_ms",
                                              "stats",
                                              "today",
                                              "transaction_timestamp",
                                              "txid_current",
                                              "uuid",
                                              "uuidv4",
                                              "uuidv7",
                                              "write_log"};
  std::string name = lower(text_in(json, "function_name"));
  const bool clock = name == "age" && json.at("children").size() == 1;
  if (text_in(json, "class") == "COLUMN_REF" && json.at("column_names").size() == 1) {
    // These are keywords, which DuckDB parses as columns.
    name = lower(json.at("column_names").at(0).get<std::string>());
    if (!name.starts_with("current_") && !name.starts_with("localtime")) return;
  }
  if (clock || names.contains(name)) {
    JsonNode(json, {}).refuse(concat("the volatile function ", name),
                              "its value can change between evaluations; write the value as a constant");
  }
}

void collect_names(const Json& json, std::set<std::string> ctes, Original& original) {
  if (json.contains("cte_map")) {
    for (const Json& entry : json.at("cte_map").at("map")) {
      collect_names(entry.at("value"), ctes, original);
      ctes.insert(lower(text_in(entry, "key")));
    }
    if (json.contains("cte_name")) ctes.insert(lower(text_in(json, "cte_name")));
  }
  if (text_in(json, "type") == "BASE_TABLE") {
    std::vector<std::string> path;
    for (const char* part : {"catalog_name", "schema_name", "table_name"}) {
      if (!text_in(json, part).empty()) path.push_back(text_in(json, part));
    }
    if (path.size() > 1 || (path.size() == 1 && !ctes.contains(lower(path[0])))) original.tables.push_back(path);
  } else if (text_in(json, "class") == "COLUMN_REF") {
    const auto names = json.at("column_names").get<std::vector<std::string>>();
    original.columns.emplace_back(names.size() > 1 ? names[names.size() - 2] : "", names.back());
  }
  for (auto child = json.begin(); child != json.end(); ++child) {
    if (child->is_structured() && (json.is_array() || child.key() != "cte_map")) collect_names(*child, ctes, original);
  }
}

/// DuckDB would print 0.1e0 as 0.1, which reads back as a decimal.
void spell_out_doubles(Json& json) {
  if (text_in(json, "class") == "CONSTANT" && json["value"].value("value", Json()).is_number_float()) {
    Json text = json;
    text["alias"] = "";
    text["value"]["value"] = float_text(json["value"]["value"].get<double>());
    text["value"]["type"]["id"] = "VARCHAR";
    json = {{"class", "CAST"},
            {"type", "OPERATOR_CAST"},
            {"alias", json["alias"]},
            {"child", text},
            {"cast_type", json["value"]["type"]}};
  } else if (json.is_structured()) {
    for (Json& child : json) spell_out_doubles(child);
  }
}

[[noreturn]] void throw_parser_error(const Json& root, std::string_view text) {
  const std::string message = text_in(root, "error_message");
  if (message.starts_with("Max expression depth") || message.starts_with("memory exhausted")) refuse_nesting();
  if (message.starts_with("Only SELECT")) {
    throw Error(ErrorCode::Unsupported, "only a SELECT can be answered", "tables are only read", 0);
  }
  Position position;
  if (!text_in(root, "position").empty()) {
    // DuckDB counts characters here, though bytes in the tree.
    std::size_t at = 0;
    for (std::size_t left = std::stoul(text_in(root, "position")); left > 0 && at < text.size(); --left) {
      for (++at; at < text.size() && is_continuation_byte(text[at]);) ++at;
    }
    position = at;
  }
  throw Error(ErrorCode::Query, message, text.find(":-") == std::string_view::npos ? "" : "give a rule with --rule",
              position);
}

}  // namespace

std::string text_in(const Json& json, const char* field) {
  const auto found = json.find(field);
  return found != json.end() && found->is_string() ? found->get<std::string>() : "";
}

void for_each_object(const Json& json, const std::function<void(const Json&)>& visit) {
  if (json.is_object()) visit(json);
  if (!json.is_structured()) return;
  for (const Json& child : json) for_each_object(child, visit);
}

JsonNode::JsonNode(const Json& json, Position fallback) : json_(json), position_(fallback) {
  const Json& location = get("query_location");
  if (location.is_number_unsigned() && location.get<std::size_t>() <= limits::kQueryBytes)
    position_ = location.get<std::size_t>();
}

const Json& JsonNode::get(const std::string& field) {
  static const Json absent;
  read_.insert(field);
  const auto found = json_.find(field);
  return found != json_.end() ? *found : absent;
}

std::string JsonNode::text(const std::string& field) {
  return get(field).is_string() ? get(field).get<std::string>() : "";
}
bool JsonNode::flag(const std::string& field) { return has_content(get(field)); }

std::vector<std::string> JsonNode::texts(const std::string& field) {
  return flag(field) ? get(field).get<std::vector<std::string>>() : std::vector<std::string>{};
}

void JsonNode::finish() const {
  for (const auto& [field, content] : json_.items()) {
    if (!read_.contains(field) && has_content(content))
      refuse(upper(replace_all(replace_all(field, "_list", ""), "_", " ")));
  }
}

void JsonNode::refuse(const std::string& construct, const std::string& hint) const {
  throw Error(
      ErrorCode::Unsupported, construct + " is not supported",
      hint.empty() ? "it works in a subquery that reads only tables without keys; docs/sql.md lists the rest" : hint,
      position_);
}

std::shared_ptr<Original> JsonAdapter::original_of(std::shared_ptr<const Json> owner, const Json& json) const {
  auto original = std::make_shared<Original>();
  collect_names(json, {}, *original);
  original->recursive = json.contains("cte_name");
  original->sql = [owner = std::move(owner), node = &json, grammar = &grammar_] {
    Json statement = {{"node", *node}};
    spell_out_doubles(statement);
    return grammar->to_sql(Json{{"error", false}, {"statements", Json::array({statement})}}.dump());
  };
  return original;
}

SelectPtr JsonAdapter::wrapped(const Json& item, const Json& from, const Error& refusal) const {
  auto json = std::make_shared<Json>(Json::parse(grammar_.to_json("SELECT *")).at("statements").at(0).at("node"));
  if (!item.is_null()) (*json)["select_list"] = Json::array({item});
  if (!from.is_null()) (*json)["from_table"] = from;
  const auto original = original_of(json, *json);
  original->refusal = refusal;
  return sql::share({.original = original, .position = refusal.position()});
}

Select parse_sql(std::string_view text, Grammar& grammar) {
  check_query_text(text);
  try {
    const auto root = std::make_shared<const Json>(Json::parse(grammar.to_json(text)));
    if (root->at("error").get<bool>()) throw_parser_error(*root, text);
    const Json& statements = root->at("statements");
    if (statements.empty()) throw Error(ErrorCode::Query, "the query is empty");
    if (statements.size() > 1)
      throw Error(ErrorCode::Query, "there is more than one statement", "ask one SELECT at a time");
    check_nesting(statements, 0);
    for_each_object(statements, check_volatile);
    return JsonAdapter(root, grammar).select(statements.at(0).at("node"), 0);
  } catch (const Json::exception&) {
    throw Error(ErrorCode::Unsupported, "the query has a constant or a construct that cannot be read", {}, 0);
  }
}

}  // namespace surebound
