// Runs the built command as a user would.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "support/files.h"

#define EXPECT_HAS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)

namespace surebound::test {

struct Outcome {
  /// As a shell reports it: 128 and the signal's number, if one ended the command.
  int status = 0;
  std::string out;
  std::string err;
};

/// A folder of its own to work in.
class CommandTest : public testing::Test {
 protected:
  std::filesystem::path path(const std::string& name) const { return folder_.path() / "work" / name; }
  void write(const std::string& name, std::string_view content) const;
  /// Runs a bash script, in which `surebound` is the built command. Fails the test if scratch files are left behind.
  Outcome shell(const std::string& script) const;
  /// The standard output of a script that must succeed.
  std::string output(const std::string& script) const;
  /// The standard error of a script that must end with status 2 and print no result.
  std::string refusal(const std::string& script) const;

 private:
  ScratchFolder folder_;
};

}  // namespace surebound::test
