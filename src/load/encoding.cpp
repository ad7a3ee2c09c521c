#include "load/encoding.h"

#include <iconv.h>
#include <uchardet/uchardet.h>

#include <algorithm>
#include <cstring>

#include "base/text.h"
#include "base/utf8.h"
#include "load/options.h"

namespace surebound::load {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

bool is_high(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }

struct Utf8Survey {
  std::size_t sequences = 0;
  std::size_t stray_bytes = 0;
  std::size_t first_stray = 0;
  std::optional<std::size_t> nul;
};

Utf8Survey survey_utf8(const std::filesystem::path& path, const Control& control) {
  const InputFile input(path);
  Utf8Survey survey;
  std::string piece;
  for (std::size_t offset = 0, at = 0; input.append(piece, offset, kPieceBytes + 3) > 0; offset += at, piece.clear()) {
    control.check();
    if (const std::size_t nul = piece.find('\0'); nul != std::string::npos) return {.nul = offset + nul};
    const std::size_t end = std::min(piece.size(), kPieceBytes);
    for (at = 0; at < end;) {
      for (std::uint64_t word = 0; at + 8 < end; at += 8) {
        std::memcpy(&word, &piece[at], 8);
        if ((word & 0x8080808080808080U) != 0) break;
      }
      const std::size_t length = is_high(piece[at]) ? character_length(std::string_view(piece).substr(at)) : 1;
      if (length > 1) ++survey.sequences;
      if (length == 0 && survey.stray_bytes++ == 0) survey.first_stray = offset + at;
      at += std::max<std::size_t>(length, 1);
    }
  }
  return survey;
}

// By a byte-order mark, or by the zero bytes that separators and digits have in UTF-16.
std::string wide_encoding(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::size_t even = 0;
  std::size_t odd = 0;
  for (std::size_t i = 0; i < head.size(); ++i) (i % 2 == 0 ? even : odd) += head[i] == 0 ? 1 : 0;
  if (std::max(even, odd) * 8 <= head.size() || std::min(even, odd) * 8 > std::max(even, odd)) return {};
  return odd > even ? "UTF-16LE" : "UTF-16BE";
}

// On a few accented letters among ASCII, uchardet names one Latin code page or another nearly at random. It is
// believed where it has much to go by, or where whole words lie beyond ASCII, as in Cyrillic, Greek or Japanese.
std::string legacy_encoding(std::string_view sample) {
  constexpr std::size_t kEnoughEvidence = 400;
  std::size_t high = 0;
  std::size_t in_runs = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (!is_high(sample[i])) continue;
    ++high;
    if (i >= 2 && is_high(sample[i - 1]) && is_high(sample[i - 2])) ++in_runs;
  }
  if (high < kEnoughEvidence && in_runs * 8 < high) return "WINDOWS-1252";
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector(uchardet_new(), uchardet_delete);
  // A table's separators and figures would drown the words.
  std::string words;
  for (std::size_t from = 0, to = 0; from < sample.size(); from = to + 1) {
    to = std::min(sample.find_first_of(",;\t\r\n\"", from), sample.size());
    if (std::any_of(sample.begin() + from, sample.begin() + to, is_high))
      words.append(sample, from, to - from).push_back(' ');
  }
  uchardet_handle_data(detector.get(), words.data(), words.size());
  uchardet_data_end(detector.get());
  const std::string name = upper(uchardet_get_charset(detector.get()));
  if (name == "SHIFT_JIS") return "CP932";
  if (name == "MAC-CYRILLIC") return "WINDOWS-1251";
  return name.empty() || name == "UTF-8" || name == "ISO-8859-1" || name == "ISO-8859-15" ? "WINDOWS-1252" : name;
}

std::string encoding_hint(const Workspace& workspace) {
  if (workspace.table().empty()) return "save the file as UTF-8";
  return concat("give the file's encoding, such as ", option_hint(workspace.table(), "encoding=windows-1250"));
}

void transcode(TextFile& file, const std::string& encoding, Workspace& workspace) {
  // A suffix such as //IGNORE would have iconv drop characters.
  iconv_t opened = iconv_open("UTF-8", encoding.substr(0, encoding.find('/')).c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw Error(ErrorCode::Usage, concat("the encoding ", in_quotes(encoding), " is not known"),
                "`iconv -l` lists the names");
  }
  const std::unique_ptr<void, decltype(&iconv_close)> converter(opened, iconv_close);
  const InputFile input(file.path);
  OutputFile output = workspace.new_file();
  std::string converted(4 * kPieceBytes, '\0');
  std::size_t written = 0;
  for (std::size_t offset = 0;;) {
    workspace.control().check();
    std::string piece = input.read(offset, kPieceBytes);
    char* from = piece.data();
    char* to = converted.data();
    std::size_t left = piece.size();
    std::size_t room = converted.size();
    iconv(converter.get(), piece.empty() ? nullptr : &from, &left, &to, &room);
    output.write({converted.data(), to});
    written += to - converted.data();
    offset += piece.size() - left;
    if (left < piece.size()) continue;
    file.path = output.finish();
    if (piece.empty()) return;
    throw Error(ErrorCode::Input, concat(file.place(written), " is not valid ", printable(encoding)),
                encoding_hint(workspace));
  }
}

}  // namespace

void decode(TextFile& file, const std::string& encoding, Workspace& workspace) {
  const std::string head = InputFile(file.path).read(0, 4096);
  // What the file says of itself outranks an option, which may be meant for other files.
  std::string known = head.starts_with(kUtf8Mark) ? "UTF-8" : wide_encoding(head);
  if (known.empty()) known = encoding;
  if (!known.empty() && !same_name(known, "UTF-8")) transcode(file, known, workspace);

  const Utf8Survey survey = survey_utf8(file.path, workspace.control());
  if (survey.nul) {
    throw Error(ErrorCode::Input,
                concat(file.place(*survey.nul), " holds a NUL byte, so the file is damaged or is not text"),
                "the formats are CSV, TSV, JSON Lines, xlsx and Parquet");
  }
  if (survey.stray_bytes > 0) {
    // Reading a mix of UTF-8 and a code page as either would give one name two spellings.
    const std::string sample =
        InputFile(file.path).read(survey.first_stray - std::min<std::size_t>(survey.first_stray, 64), kPieceBytes / 4);
    const std::string guess = legacy_encoding(sample);
    // In the two-byte code pages of East Asia, many pairs are UTF-8 by chance.
    const bool two_byte =
        guess == "GB18030" || guess == "UHC" || guess == "BIG5" || guess == "CP932" || guess.starts_with("EUC-");
    const bool mixed = survey.sequences >= survey.stray_bytes * (two_byte ? 2 : 1) ||
                       (survey.sequences > 0 && guess == "WINDOWS-1252");
    if (!known.empty() || mixed) {
      throw Error(ErrorCode::Input,
                  concat(file.place(survey.first_stray), " is not valid UTF-8",
                         mixed ? ", though other text in the file is" : ""),
                  "mend the line, or " + encoding_hint(workspace));
    }
    transcode(file, guess, workspace);
    workspace.note(concat(in_quotes(file.name), " is not UTF-8 and was read as ", lower(guess),
                          "; if letters look wrong, ", encoding_hint(workspace)));
  }
  const InputFile decoded(file.path);
  while (decoded.read(file.start, kUtf8Mark.size()) == kUtf8Mark) file.start += kUtf8Mark.size();
}

bool is_utf8(std::string_view text) {
  for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
    length = character_length(text);
    if (length == 0) return false;
  }
  return true;
}

}  // namespace surebound::load
