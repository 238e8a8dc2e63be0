// uchardet names the code page. It tells scripts apart from a few words, but
// on a list of names it often takes one Latin code page for another. So its
// choice among those counts only where the letters make sense.

#include "config/text/code_page.h"

#include <iconv.h>
#include <uchardet.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "config/text/errors.h"
#include "config/text/text.h"

namespace pushsum::config {
namespace {

constexpr const char* kWesternPage = "WINDOWS-1252";

// The letters that each language adds to ASCII, in lower case.
constexpr std::u32string_view kWesternAlphabets[] = {
    U"àâæçéèêëîïôœùûüÿ", U"äöüßéå",   U"áéíñóúü",    U"áâãàçéêíóôõú",
    U"àéèìíòóùúïüç",     U"æøåéäöüó", U"áéèëíïóöúü", U"áðéíóúýþæö"};
constexpr std::u32string_view kCentralAlphabets[] = {
    U"áäčďéěíĺľňóôŕřšťúůýž", U"ąćęłńóśźż", U"áéíóöőúüű", U"čćđšž", U"ăâîşţ"};
constexpr std::u32string_view kTurkishAlphabets[] = {U"âçğıİîöşûü"};
constexpr std::u32string_view kBalticAlphabets[] = {U"ąčęėįšųūž",
                                                    U"āčēģīķļņšūž"};

struct LatinPage {
  const char* name;
  std::span<const std::u32string_view> alphabets;
};
constexpr LatinPage kOtherLatinPages[] = {{"WINDOWS-1250", kCentralAlphabets},
                                          {"ISO-8859-2", kCentralAlphabets},
                                          {"WINDOWS-1254", kTurkishAlphabets},
                                          {"WINDOWS-1257", kBalticAlphabets},
                                          {"IBM852", kCentralAlphabets}};

// What uchardet calls a code page, and the wider one that Windows writes.
constexpr std::pair<std::string_view, const char*> kWiderPages[] = {
    {"ISO-8859-1", kWesternPage},    {"ISO-8859-15", kWesternPage},
    {"ISO-8859-9", "WINDOWS-1254"},  {"ISO-8859-3", "WINDOWS-1254"},
    {"ISO-8859-13", "WINDOWS-1257"}, {"SHIFT_JIS", "CP932"}};

// Whether a run of letters and bytes over 127 is likely in Windows-1252.
// Western words have few accents; in other code pages whole words lie over 127,
// or letters fall where this one has symbols.
bool IsWesternWord(std::string_view word) {
  constexpr std::string_view kLowLetters = "\x8a\x8c\x8e\x9a\x9c\x9e";
  constexpr std::string_view kPunctuation =
      "\x80\x85\x91\x92\x93\x94\x96\x97\x99\xa0\xa1\xa7\xa9\xab\xae\xb0\xb1\xb2"
      "\xb4\xb5\xb7\xba\xbb\xd7";
  size_t plain = 0;
  size_t accented = 0;
  size_t symbols = 0;
  for (char c : word) {
    if (absl::ascii_isalpha(c)) {
      ++plain;
    } else if (kPunctuation.find(c) != std::string_view::npos) {
      ++symbols;
    } else if (static_cast<unsigned char>(c) >= 0xc0 ||
               kLowLetters.find(c) != std::string_view::npos) {
      ++accented;
    } else if (word.size() > 1 && word != "m\xb3") {
      return false;
    }
  }
  constexpr std::string_view kOneLetterWords =
      "\xc0\xc5\xc9\xd6\xd8\xe0\xe1\xe5\xe8\xe9\xed\xf6\xf8";
  if (word.size() == 1 && kOneLetterWords.find(word) != std::string_view::npos)
    return true;
  if (plain == 0 && symbols > 2) return false;
  return accented <= 2 * plain;
}

size_t FirstForeignWord(std::string_view bytes) {
  size_t start = 0;
  for (size_t i = 0; i <= bytes.size(); ++i) {
    if (i < bytes.size() &&
        (absl::ascii_isalpha(bytes[i]) || !absl::ascii_isascii(bytes[i]))) {
      continue;
    }
    if (!IsWesternWord(bytes.substr(start, i - start))) return start;
    start = i + 1;
  }
  return std::string_view::npos;
}

// The different words that hold a byte over 127. Numbers and repeats would only
// dilute them, and take time in a large file.
std::string SampleOfWords(std::string_view bytes) {
  constexpr size_t kSampleBytes = 1 << 16;
  // The second byte of a Japanese or Chinese character may be ASCII from @ on.
  const auto ends_word = [](unsigned char c) { return c < '@'; };
  absl::flat_hash_set<std::string_view> seen;
  std::string sample;
  while (!bytes.empty() && sample.size() < kSampleBytes) {
    const std::string_view word(bytes.begin(),
                                std::ranges::find_if(bytes, ends_word));
    bytes.remove_prefix(std::min(word.size() + 1, bytes.size()));
    if (std::ranges::all_of(word, absl::ascii_isascii)) continue;
    if (seen.insert(word).second) sample.append(word).push_back(' ');
  }
  return sample;
}

// Empty if uchardet has no opinion.
std::string AskUchardet(std::string_view sample) {
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector(
      uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), sample.data(), sample.size());
  uchardet_data_end(detector.get());
  std::string page = uchardet_get_charset(detector.get());
  for (const auto& [narrow, wide] : kWiderPages) {
    if (page == narrow) return wide;
  }
  return page;
}

// The sample's characters beyond ASCII as a code page reads them, less common
// punctuation. Empty if the page cannot read the sample.
std::u32string LettersUnder(const std::string& page, std::string_view sample) {
  constexpr std::u32string_view kPunctuation = U"\u00a0°µ€–—‘’“”„…×§";
  if (page.empty()) return {};  // iconv would take the locale's.
  const std::string text = ConvertToUtf8(sample, page, "").value_or("");
  std::u32string letters;
  for (std::string_view rest = text; !rest.empty();) {
    const Character next = FirstCharacter(rest);
    rest.remove_prefix(next.bytes);
    if (next.bytes > 1 && kPunctuation.find(next.code) == kPunctuation.npos) {
      letters += next.code;
    }
  }
  return letters;
}

// How many of the letters belong to the one alphabet that has the most of them.
ptrdiff_t CountNative(std::u32string_view letters,
                      std::span<const std::u32string_view> alphabets) {
  ptrdiff_t most = 0;
  for (const std::u32string_view alphabet : alphabets) {
    most = std::max(most, std::ranges::count_if(letters, [&](char32_t c) {
                      const char32_t lower =
                          utf8proc_tolower(static_cast<int32_t>(c));
                      return alphabet.find(c) != alphabet.npos ||
                             alphabet.find(lower) != alphabet.npos;
                    }));
  }
  return most;
}

// Whether these are enough to go by, and of a script such as Cyrillic.
bool AreOfAnotherScript(std::u32string_view letters) {
  const auto is_other = [](char32_t c) {
    return c >= U'\u0370' && (c < U'\u1e00' || c >= U'\u3000');
  };
  const auto others = std::ranges::count_if(letters, is_other);
  const bool ideographs =
      std::ranges::any_of(letters, [](char32_t c) { return c >= U'\u3000'; });
  return others >= (ideographs ? 2 : 7) && 2 * others > std::ssize(letters);
}

struct LatinChoice {
  std::string page;  // Empty if no page fits, or several do.
  ptrdiff_t native_letters = 0;
};

// The Latin code page under which the most letters are of one language, if
// nearly all are. Where pages tie but read them differently, the guess decides.
LatinChoice ChooseLatinPage(std::string_view sample, const std::string& guess) {
  LatinChoice best;
  std::u32string best_letters;
  for (const LatinPage& page : kOtherLatinPages) {
    const std::u32string letters = LettersUnder(page.name, sample);
    const ptrdiff_t native = CountNative(letters, page.alphabets);
    if (native == 0 || 5 * native < 4 * std::ssize(letters)) continue;
    const bool tie = native == best.native_letters;
    if (native > best.native_letters || (tie && page.name == guess)) {
      best = {page.name, native};
      best_letters = letters;
    } else if (tie && letters != best_letters && best.page != guess) {
      best.page.clear();
    }
  }
  return best;
}

// Whether text that passes for Western is clearly something else. Western ids
// must not change, so they get the benefit of any doubt.
bool OutweighsWestern(const LatinChoice& latin, std::string_view sample,
                      const std::string& guess) {
  if (latin.page.empty()) return false;
  const std::u32string western = LettersUnder(kWesternPage, sample);
  const bool guessed =
      LettersUnder(guess, sample) == LettersUnder(latin.page, sample) ||
      (guess == "ISO-8859-2" && latin.page == "WINDOWS-1250");
  const ptrdiff_t lead =
      latin.native_letters - CountNative(western, kWesternAlphabets);
  return !western.empty() && lead >= (guessed ? 2 : 6);
}

}  // namespace

absl::StatusOr<std::string> ConvertToUtf8(std::string_view bytes,
                                          const std::string& encoding,
                                          std::string_view path) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return Place{path, 1}.Error("unknown encoding ", Quoted(encoding),
                                "; save the file as UTF-8");
  }
  std::string text;
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it.
  size_t in_left = bytes.size();
  for (bool stuck = false; in_left > 0 && !stuck;) {
    std::array<char, 1 << 14> block;
    char* out = block.data();
    size_t out_left = block.size();
    stuck = iconv(converter, &in, &in_left, &out, &out_left) == SIZE_MAX &&
            errno != E2BIG;
    text.append(block.data(), out);
  }
  iconv_close(converter);
  if (in_left == 0) return text;
  return Place{path, LineAt(text, text.size())}.Error(
      "this is not valid ", encoding, " text; save the file as UTF-8");
}

absl::StatusOr<std::string> DetectCodePage(std::string_view bytes,
                                           std::string_view path) {
  const std::string sample = SampleOfWords(bytes);
  const std::string guess = AskUchardet(sample);
  const size_t foreign = FirstForeignWord(bytes);
  const LatinChoice latin = ChooseLatinPage(sample, guess);
  if (foreign == std::string_view::npos) {
    return OutweighsWestern(latin, sample, guess) ? latin.page : kWesternPage;
  }
  if (AreOfAnotherScript(LettersUnder(guess, sample))) {
    return guess;
  }
  if (!latin.page.empty() && guess != kWesternPage) return latin.page;
  return Place{path, LineAt(bytes, foreign)}.Error(
      "the text is not UTF-8, and its code page cannot be told from these "
      "words; save the file as UTF-8");
}

}  // namespace pushsum::config
