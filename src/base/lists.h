// Small tools for vectors.
#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

namespace surebound {

template <typename T>
void extend(std::vector<T>& list, std::vector<T> more) {
  std::move(more.begin(), more.end(), std::back_inserter(list));
}

template <typename T>
std::vector<T> joined(std::vector<T> list, std::vector<T> more) {
  extend(list, std::move(more));
  return list;
}

template <typename List, typename T>
bool has(const List& list, const T& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

template <typename List, typename Test>
bool has_any(const List& list, Test test) {
  return std::any_of(list.begin(), list.end(), test);
}

}  // namespace surebound
