// Database::query: the fold, then the solver for the lines that the fold left unproven.
#include "answer/prepared.h"
#include "base/text.h"
#include "syntax/build.h"

namespace surebound {

Answer Database::query(const Query& query, const QueryOptions& options) {
  return state_->run([&] {
    Prepared prepared(*state_, query, options);
    prepared.store_lines();
    return prepared.answer();
  });
}

Witness Database::witness(const Query&, Bound, const Target&, const QueryOptions&) {
  throw Error(ErrorCode::Unsupported, "not yet");
}
Why Database::why(const Query&, const Target&, const QueryOptions&) { throw Error(ErrorCode::Unsupported, "not yet"); }

}  // namespace surebound
