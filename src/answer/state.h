// What a Database keeps between calls.
#pragma once

#include "engine/attached.h"
#include "engine/store.h"
#include "surebound/database.h"

namespace surebound {

struct Database::State {
  explicit State(Settings given);

  /// Starts a call: forgets a cancellation and the notes given. Makes it again if it met a damaged cache.
  template <typename Call>
  auto run(const Call& call) {
    const std::unique_ptr<Attached, void (*)(Attached*)> ending(&attached, [](Attached* used) { used->end_call(); });
    control->resume();
    control->forget_notes();
    try {
      return call();
    } catch (const Error& error) {
      if (!store.recovers_from(error)) throw;
    }
    return call();
  }

  Settings settings;
  std::shared_ptr<Control> control;
  std::shared_ptr<duck::Instance> instance;
  Store store;
  Attached attached;
};

}  // namespace surebound
