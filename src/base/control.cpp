#include "base/control.h"

#include <utility>

#include "surebound/error.h"

namespace surebound {

Control::Control(Listener on_note, Listener on_progress)
    : on_note_(std::move(on_note)), on_progress_(std::move(on_progress)) {}

void Control::cancel() {
  cancelled_ = true;
  const std::lock_guard lock(mutex_);
  for (const auto& [owner, interrupt] : interrupts_) interrupt();
}

void Control::check() const {
  if (cancelled_) throw Error(ErrorCode::Cancelled, "interrupted");
}

void Control::watch(const void* owner, std::function<void()> interrupt) {
  const std::lock_guard lock(mutex_);
  interrupts_[owner] = std::move(interrupt);
}

void Control::forget(const void* owner) {
  const std::lock_guard lock(mutex_);
  interrupts_.erase(owner);
}

void Control::note(const std::string& text) {
  {
    const std::lock_guard lock(mutex_);
    if (!noted_.insert(text).second) return;
  }
  if (on_note_) on_note_(text);
}

std::vector<std::string> Control::notes() {
  const std::lock_guard lock(mutex_);
  return {noted_.begin(), noted_.end()};
}

void Control::forget_notes() {
  const std::lock_guard lock(mutex_);
  noted_.clear();
}

std::string Control::progress(const std::string& text) const {
  const std::lock_guard lock(progress_mutex_);
  if (on_progress_) on_progress_(text);
  return std::exchange(progress_, text);
}

}  // namespace surebound
