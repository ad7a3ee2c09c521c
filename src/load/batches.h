// Work on a file's batches in parallel, with the results taken in the file's order.
#pragma once

#include <deque>
#include <future>

#include "load/records.h"

namespace surebound::load {

/// Calls `take(work(batch))` for each batch. `work` runs on other threads, and `take` on this one, so that the error
/// reported is that of the earliest row.
template <typename Work, typename Take>
void for_each_batch(const TextFile& file, std::size_t threads, const Control& control, Work work, Take take) {
  std::deque<std::future<std::invoke_result_t<Work, Batch>>> running;
  const auto take_oldest = [&] {
    take(running.front().get());
    running.pop_front();
  };
  const std::launch policy = threads > 1 ? std::launch::async | std::launch::deferred : std::launch::deferred;
  BatchReader batches(file);
  while (std::optional<Batch> batch = batches.next()) {
    control.check();
    running.push_back(std::async(policy, work, std::move(*batch)));
    if (running.size() > 2 * threads) take_oldest();
  }
  while (!running.empty()) take_oldest();
}

}  // namespace surebound::load
