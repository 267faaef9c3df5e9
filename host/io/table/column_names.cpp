#include "io/table/column_names.h"

#include <algorithm>
#include <cctype>
#include <tuple>
#include <vector>

#include "io/decimal_marks.h"

namespace entrain {
namespace {

constexpr std::string_view kSourceWords =
    "source src from query qseqid qaccver qacc bait citing follower sender origin regulator parent tf";
constexpr std::string_view kTargetWords =
    "target tgt dst destination dest to subject sseqid saccver sacc hit prey cited followee recipient receiver child";
// These also name times and positions, so they count only if nothing else does.
constexpr std::string_view kWeakSourceWords = "start tail first left";
constexpr std::string_view kWeakTargetWords = "end head second right";
constexpr std::string_view kNodeWords =
    "node vertex ids id name label protein prot interactor gene symbol sequence seq user author paper item column col "
    "person orf official string preferred entrez accession accver uniprot participant";

constexpr std::string_view kFirstEndings = "1aiux";
constexpr std::string_view kSecondEndings = "2bjvy";

bool take_one_of(std::string_view& text, std::string_view words) {
  while (!words.empty()) {
    const std::string_view word = take_word(words);
    if (!text.starts_with(word)) continue;
    text.remove_prefix(word.size());
    return true;
  }
  return false;
}

// A name, taken apart. "FromNodeId" has the side 0 and the stem "nodeid", and "gene_B" has the rest "b".
struct ColumnTitle {
  int side = -1;
  bool is_weak = false;
  std::string stem;
  std::string rest;

  explicit ColumnTitle(std::string_view name) {
    const std::string word = bare_word(name.substr(0, 100));
    std::string_view text = word;
    while (true) {
      const std::string_view before = text;
      if (take_one_of(text, kNodeWords)) {
        stem += before.substr(0, before.size() - text.size());
      } else if (!take_side(text)) {
        break;
      }
    }
    rest = text;
  }

  bool take_side(std::string_view& text) {
    int place = 0;
    for (const std::string_view words : {kSourceWords, kTargetWords, kWeakSourceWords, kWeakTargetWords}) {
      if (side < 0 && take_one_of(text, words)) {
        side = place % 2;
        is_weak = place >= 2;
        return true;
      }
      ++place;
    }
    return false;
  }

  bool has_words() const { return side >= 0 || !stem.empty(); }
};

bool are_numbered_pair(const ColumnTitle& first, const ColumnTitle& second, bool is_header) {
  if (first.side >= 0 || second.side >= 0 || first.stem != second.stem || first.rest.empty() ||
      first.rest.size() != second.rest.size()) {
    return false;
  }
  const std::size_t last = first.rest.size() - 1;
  const std::size_t ending = kFirstEndings.find(first.rest[last]);
  return ending != std::string_view::npos && second.rest[last] == kSecondEndings[ending] &&
         first.rest.compare(0, last, second.rest, 0, last) == 0 && (is_header || (first.has_words() && last == 0));
}

// How unlike the ends of an edge two columns are: 0 is best, and kNoPair means not at all.
constexpr int kNoPair = 4;
int pair_doubt(const ColumnTitle& first, const ColumnTitle& second, bool is_header) {
  if (are_numbered_pair(first, second, false)) return 0;
  if (are_numbered_pair(first, second, is_header)) return 3;
  if (first.side != 0 || second.side != 1 || !first.rest.empty() || !second.rest.empty()) return kNoPair;
  if (first.is_weak || second.is_weak) return first.is_weak && second.is_weak ? 2 : kNoPair;
  return first.stem == second.stem ? 0 : 1;
}

// "id" for "PUBMED_ID" and "taxonId", but not for "lipid".
std::string last_word(std::string_view name) {
  std::size_t start = 0;
  for (std::size_t at = 1; at < name.size(); ++at) {
    const auto before = static_cast<unsigned char>(name[at - 1]);
    const auto letter = static_cast<unsigned char>(name[at]);
    if (std::isalpha(letter) == 0) continue;
    if (std::isalpha(before) == 0 || (std::islower(before) != 0 && std::isupper(letter) != 0)) start = at;
  }
  return bare_word(name.substr(start));
}

}  // namespace

std::string bare_word(std::string_view name) {
  std::string word = lower_case(name);
  std::erase_if(word, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return word;
}

bool is_one_of(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    if (take_word(words) == word) return true;
  }
  return false;
}

std::size_t column_named(const Cells& names, std::string_view name) {
  auto found = std::ranges::find(names, trimmed(name));
  if (const std::string word = bare_word(name); found == names.end() && !word.empty()) {
    found = std::ranges::find(names, word, bare_word);
  }
  return found == names.end() ? kNoColumn : found - names.begin();
}

bool is_node_column(std::string_view name, std::string_view endings) {
  const ColumnTitle title(name);
  return title.has_words() &&
         (title.rest.empty() || (title.rest.size() == 1 && endings.find(title.rest) != std::string::npos));
}

std::optional<EndColumns> end_columns_in(const Cells& row, bool is_header) {
  constexpr std::size_t kColumnsSearched = 200;
  if (!is_header && std::ranges::any_of(row, is_number)) return std::nullopt;
  std::vector<ColumnTitle> titles;
  for (std::size_t at = 0; at < std::min(row.size(), kColumnsSearched); ++at) titles.emplace_back(row[at]);
  std::optional<EndColumns> ends;
  std::tuple<int, std::size_t> best{kNoPair, 0};
  for (std::size_t source = 0; source < titles.size(); ++source) {
    for (std::size_t target = 0; target < titles.size(); ++target) {
      const std::tuple doubt{pair_doubt(titles[source], titles[target], is_header), std::max(source, target)};
      if (doubt >= best) continue;
      best = doubt;
      ends = {source, target, titles[source].side < 0};
    }
  }
  // With a "gene0" or a "gene3", the columns are a series and not two ends.
  const auto is_third = [&](const ColumnTitle& title) {
    const ColumnTitle& second = titles[ends->target];
    std::string next = second.rest;
    ++next.back();
    std::string zeroth = second.rest;
    zeroth.back() = '0';
    return title.stem == second.stem &&
           ((title.rest == next && !next.ends_with('w')) || (title.rest == zeroth && second.rest.ends_with('2')));
  };
  return ends && ends->differ_by_ending && std::ranges::any_of(titles, is_third) ? std::nullopt : ends;
}

bool is_node_table_header(const Cells& row) {
  return bare_word(cell_at(row, 0)) == "id" && bare_word(cell_at(row, 1)) == "label";
}

int weight_rank(std::string_view name) {
  const std::string word = bare_word(name);
  if (is_one_of(word, "weight weights edgeweight")) return 3;
  if (word == "combinedscore" || word == "stringdbscore") return 2;
  return static_cast<int>(is_one_of(word, "value score alignmentscore similarity strength confidence w wt"));
}

bool may_be_weight(std::string_view name) {
  const std::string word = bare_word(name);
  return !is_node_column(name, "12ab") &&
         !is_one_of(last_word(name), "id ids pmid type kind class category code date year timestamp") &&
         !is_one_of(word,
                    "suid edgeid edgetype pubmed pubmedid taxid index key row no nr time timestamp timeset directed "
                    "relation selected color colour unnamed0");
}

std::string unused_weight_warning(std::string_view name) {
  return "edges are unweighted, though " + in_quotes(name) + " holds numbers; --weight-column chooses it, or none";
}

int label_rank(std::string_view name) {
  std::string word = bare_word(name);
  for (const std::string_view suffix : {"id", "name", "label", "number"}) {
    if (word.size() > suffix.size() && word.ends_with(suffix)) word.resize(word.size() - suffix.size());
  }
  if (is_one_of(word, "cluster community modularityclass membership partition module truth groundtruth gt")) return 3;
  if (is_one_of(word, "class group complex family category term pathway annotation orthogroup")) return 2;
  return static_cast<int>(is_one_of(word, "label value type"));
}

}  // namespace entrain
