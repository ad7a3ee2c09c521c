#include "support/command.h"

#include <sys/wait.h>

#include <fstream>

#include "base/text.h"

namespace surebound::test {
namespace {

std::string shell_word(const std::filesystem::path& path) {
  return concat("'", replace_all(path.string(), "'", "'\\''"), "'");
}

}  // namespace

void CommandTest::write(const std::string& name, std::string_view content) const {
  std::filesystem::create_directories(path(name).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
}

Outcome CommandTest::shell(const std::string& script) const {
  std::filesystem::create_directories(path(""));
  write("../script", concat("PATH=", shell_word(std::filesystem::path(SUREBOUND_COMMAND).parent_path()),
                            ":$PATH\nexport TMPDIR=", shell_word(folder_.path()), "\n", script, "\nexit $?\n"));
  const int result =
      std::system(concat("cd ", shell_word(path("")), " && bash ../script </dev/null >../out 2>../err").c_str());
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder_.path())) {
    EXPECT_FALSE(entry.path().filename().string().starts_with(".surebound-")) << script;
  }
  return {WEXITSTATUS(result), read_file(path("../out")), read_file(path("../err"))};
}

std::string CommandTest::output(const std::string& script) const {
  const Outcome outcome = shell(script);
  EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.err;
  return outcome.out;
}

std::string CommandTest::refusal(const std::string& script) const {
  const Outcome outcome = shell(script);
  EXPECT_EQ(outcome.status, 2) << script << "\n" << outcome.err;
  EXPECT_EQ(outcome.out, "") << script;
  return outcome.err;
}

}  // namespace surebound::test
