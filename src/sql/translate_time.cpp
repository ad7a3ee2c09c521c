// Functions of dates and timestamps, which have no time zone.
#include <map>

#include "base/lists.h"
#include "base/text.h"
#include "sql/translator.h"
#include "syntax/build.h"

namespace surebound {
namespace {

bool is_moment(const Expr& expr) {
  const Type::Kind kind = type_of(expr).kind;
  return kind == Type::Kind::Date || kind == Type::Kind::Timestamp;
}

/// SQLite's text for each part that has an equal in all engines.
const std::map<std::string, std::string>& sqlite_parts() {
  static const std::map<std::string, std::string> kParts = {
      {"year", "CAST(strftime('%Y', $0) AS INTEGER)"},
      {"quarter", "(strftime('%m', $0) + 2) / 3"},
      {"month", "CAST(strftime('%m', $0) AS INTEGER)"},
      {"day", "CAST(strftime('%d', $0) AS INTEGER)"},
      {"hour", "CAST(strftime('%H', $0) AS INTEGER)"},
      {"minute", "CAST(strftime('%M', $0) AS INTEGER)"},
      {"doy", "CAST(strftime('%j', $0) AS INTEGER)"},
      {"week", "(strftime('%j', $0, '-3 days', 'weekday 4') + 6) / 7"}};
  return kParts;
}

const std::map<std::string, std::string>& sqlite_truncations() {
  static const std::map<std::string, std::string> kTruncations = {
      {"year", "datetime($0, 'start of year')"},
      {"quarter", "datetime($0, 'start of month', '-' || ((strftime('%m', $0) - 1) % 3) || ' months')"},
      {"month", "datetime($0, 'start of month')"},
      {"week", "datetime($0, 'start of day', '-6 days', 'weekday 1')"},
      {"day", "datetime($0, 'start of day')"},
      {"hour", "strftime('%Y-%m-%d %H:00:00', $0)"}};
  return kTruncations;
}

}  // namespace

/// A date or timestamp plus or minus a written interval: first its months, then the rest.
Expr Translator::shifted(const Expr& expr) const {
  const bool moment_first = is_moment(expr.args[0]);
  Expr interval = expr.args[moment_first ? 1 : 0];
  if (contains(interval, Expr::Kind::Column)) refuse("an interval that is not a constant", expr);
  if (expr.name == "-") interval = sql::call("-", {interval});
  const auto part = [&](const char* name) {
    return std::stoll(translation_.evaluate(sql::call("date_part", {sql::text(name), interval})).text);
  };
  if (part("microsecond") % 1'000'000 != 0) refuse("an interval with a fraction of a second", expr);
  const long long months = part("year") * 12 + part("month");
  const long long seconds = ((part("day") * 24 + part("hour")) * 60 + part("minute")) * 60 + part("second");

  Expr result = converted(expr.args[moment_first ? 0 : 1], Type::named("TIMESTAMP"));
  if (months != 0) {
    // SQLite lets a day beyond the month's end run over into the next.
    const std::string sqlite = concat("min(date($0, '", months, " months'), date($0, 'start of month', '", months + 1,
                                      " months', '-1 day')) || ' ' || time($0)");
    result =
        spell({concat("$0 + interval '", months, " months'"), sqlite, concat("timestampadd(MONTH, ", months, ", $0)")},
              {result}, expr);
  }
  if (seconds == 0) return result;
  return spell({concat("$0 + interval '", seconds, " seconds'"), concat("datetime($0, '", seconds, " seconds')"),
                concat("$0 + INTERVAL '", seconds, "' SECOND")},
               {result}, expr);
}

std::optional<Expr> Translator::time_call(const Expr& expr) const {
  if (!has_any(expr.args, is_moment)) return std::nullopt;
  const std::string& name = expr.name;
  const auto all_args = [&] {
    std::vector<Expr> args;
    for (const Expr& arg : expr.args) args.push_back(expression(arg));
    return args;
  };
  if ((name == "+" || name == "-") && expr.args.size() == 2) {
    const Type left = type_of(expr.args[0]);
    const Type right = type_of(expr.args[1]);
    if (left.name == "INTERVAL" || right.name == "INTERVAL") return shifted(expr);
    if (left.kind == Type::Kind::Date && right.kind == Type::Kind::Date) {
      return spell({"$0 - $1", "CAST(julianday($0) - julianday($1) AS INTEGER)", "datediff($0, $1)"}, all_args(), expr);
    }
    if (left.kind != Type::Kind::Date || right.kind != Type::Kind::Integer) return std::nullopt;
    return spell({concat("$0 ", name, " CAST($1 AS integer)"), concat("date(julianday($0) ", name, " $1)"),
                  concat("date_add($0, ", name, " CAST($1 AS INT))")},
                 all_args(), expr);
  }

  const bool unit_given = expr.args.size() == 2 && expr.args[0].kind == Expr::Kind::Literal;
  const std::string unit = unit_given ? lower(expr.args[0].name) : name == "dayofyear" ? "doy" : name;
  if (unit_given && (name == "date_trunc" || name == "datetrunc") && sqlite_truncations().contains(unit)) {
    // Spark's date_trunc goes through the session's time zone, and its trunc does not.
    const std::string day =
        unit == "day" || unit == "hour" ? "CAST($0 AS DATE)" : concat("trunc(CAST($0 AS DATE), '", unit, "')");
    const std::string spark =
        concat("CAST(", day, " AS TIMESTAMP_NTZ)", unit == "hour" ? " + make_dt_interval(0, hour($0))" : "");
    const Expr moment = spell({concat("date_trunc('", unit, "', $0)"), sqlite_truncations().at(unit), spark},
                              {converted(expr.args[1], Type::named("TIMESTAMP"))}, expr);
    return expr.type.kind == Type::Kind::Date
               ? spell({"CAST($0 AS date)", "date($0)", "CAST($0 AS DATE)"}, {moment}, expr)
               : moment;
  }
  const bool takes_part = unit_given ? name == "date_part" || name == "datepart" : expr.args.size() == 1;
  if (!takes_part || !sqlite_parts().contains(unit)) return std::nullopt;
  const bool of_clock = unit == "hour" || unit == "minute";
  const std::string extracted = concat("CAST(extract(", unit, " FROM $0) AS bigint)");
  return spell({extracted, sqlite_parts().at(unit), extracted},
               {of_clock ? converted(expr.args.back(), Type::named("TIMESTAMP")) : expression(expr.args.back())}, expr);
}

}  // namespace surebound
