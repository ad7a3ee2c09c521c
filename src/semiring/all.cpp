#include "semiring/all.h"

#include "base/text.h"
#include "surebound/error.h"

namespace surebound {

SemiringTraits traits_of(Semiring semiring) {
  return with_semiring(semiring, [](auto chosen) { return decltype(chosen)::kTraits; });
}

std::string text_of_one(Semiring semiring) {
  return with_semiring(semiring, []<typename S>(S) { return S::text(S::one()); });
}

const char* aggregate_of(Operation operation) {
  return operation == Operation::Sum ? "sum" : operation == Operation::Least ? "min" : "max";
}

std::string name_of(Semiring semiring) { return std::string(traits_of(semiring).name); }

Semiring semiring_named(std::string_view name) {
  std::vector<std::string> names;
  for (const Semiring semiring : kSemirings) {
    if (same_name(name, name_of(semiring))) return semiring;
    names.push_back(name_of(semiring));
  }
  throw Error(ErrorCode::Usage, concat("there is no semiring ", in_quotes(name)), near_names(name, names));
}

}  // namespace surebound
