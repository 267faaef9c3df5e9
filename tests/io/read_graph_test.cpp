#include "io/read_graph.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class ReadGraph : public ::testing::Test {
 protected:
  GraphData read(std::string_view content, int threads = 2) {
    Observer observer;
    observer.warning = [&](const std::string& message) { warnings_.push_back(message); };
    return read_graph_data(scratch_.write("g", content), options_, Context(threads, observer));
  }

  // Each node, with the arcs to its later neighbours: "a>b:2 b".
  std::string drawn(std::string_view content) {
    const GraphData graph = read(content);
    std::string text;
    for (NodeId node = 0; node < graph.names.size(); ++node) {
      text += fmt::format("{}{}", node == 0 ? "" : " ", graph.names[node]);
      graph.adjacency.for_each(node, [&](NodeId target, float weight) {
        if (target > node) text += fmt::format(">{}:{}", graph.names[target], weight);
      });
    }
    return text;
  }

  std::string refusal(std::string_view content) {
    try {
      read(content);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }

  static std::string matrix(const std::string& size, const std::string& columns, const std::string& domains = "") {
    return "(mclheader\nmcltype matrix\ndimensions " + size + "\n)\n" + domains + "(mclmatrix\nbegin\n" + columns;
  }

  Scratch scratch_;
  Options options_;
  std::vector<std::string> warnings_;
};

TEST_F(ReadGraph, SplitsOnTabsIfThereAreAnyAndElseOnSpaces) {
  EXPECT_EQ(drawn("\xef\xbb\xbf# note\r\n\r\nNew York\t b \t 2\r\n  b   c\n%d\t//e\t+.5e1"),
            "New York>b:2 b>c:1 c %d>//e:5 //e");
  EXPECT_EQ(drawn("% konect\n// clusteval\n1 2\n"), "1>2:1 2");
  EXPECT_THAT(warnings_, IsEmpty());
}

TEST_F(ReadGraph, KeepsTheHeaviestRepeatAndEveryNode) {
  EXPECT_EQ(drawn("a b 1\nb a 3\na b 2\nc c 5\nd e 0\n"), "a>b:3 b c d>e:0 e");
  options_.min_weight = 0.5;
  EXPECT_EQ(drawn("a b -1\nb c 0.5\nc d 0.4\n"), "a b>c:0.5 c d");
  options_.largest_component = true;
  EXPECT_EQ(drawn("a b\nc d\nd e\n"), "c>d:1 d>e:1 e");
}

TEST_F(ReadGraph, TellsAHeaderFromAnEdge) {
  for (const char* header : {"source target weight", "x y score", "node1\tnode2", "ID interactor A\tID interactor B",
                             "FromNodeId ToNodeId", "Protein_A Protein_B", "from to"}) {
    EXPECT_EQ(drawn(header + std::string("\na b\n")), "a>b:1 b") << header;
  }
  EXPECT_EQ(drawn("u v\n1 2\n"), "1>2:1 2");
  EXPECT_THAT(warnings_.back(), HasSubstr("g:1: skipped 'u v' as a header"));
  EXPECT_EQ(drawn("node1 node2\nnode2 node3\n"), "node1>node2:1 node2>node3:1 node3");
  EXPECT_EQ(drawn("node1 node2\nnode3 node4\n"), "node1>node2:1 node2 node3>node4:1 node4");
  EXPECT_EQ(drawn("u v\nx y\n"), "u>v:1 v x>y:1 y");
  EXPECT_THAT(refusal("a b heavy\nb c 1\n"), HasSubstr("g:1: the weight 'heavy'"));
  EXPECT_EQ(drawn("a b 1,5\nc d 1\n"), "a>b:1.5 b c>d:1 d");
  EXPECT_THAT(refusal("a b NA\nc d 1\n"), HasSubstr("g:1: the weight 'NA'"));
  EXPECT_THAT(refusal("source target\n"), HasSubstr("no edges"));
  options_.header = "no";
  EXPECT_EQ(drawn("from to\n"), "from>to:1 to");
  options_.header = "yes";
  EXPECT_EQ(drawn("1 2\n2 3\n"), "2>3:1 3");
}

TEST_F(ReadGraph, TakesTheWeightFromTheChosenColumn) {
  const std::string table = "p q kind Score\na b x 7\n";
  EXPECT_THAT(refusal(table), HasSubstr("--weight-column"));
  for (const char* column : {"score", "4"}) {
    options_.weight_column = column;
    EXPECT_EQ(drawn(table), "a>b:7 b");
  }
  options_.weight_column = "none";
  EXPECT_EQ(drawn("a b x 7\n"), "a>b:1 b");
  options_.weight_column = "5";
  EXPECT_THAT(refusal(table), HasSubstr("g:1: column 5"));
}

TEST_F(ReadGraph, NamesTheLineAndCauseOfABadWeight) {
  for (const char* weight : {"heavy", "nan", "inf", "-inf", "-1", "1e39", "1e999", "1.5x", "0x10"}) {
    EXPECT_THAT(refusal(fmt::format("a b 1\n\nb c {}\n", weight)),
                HasSubstr(fmt::format("g:3: the weight '{}'", weight)));
  }
  EXPECT_THAT(refusal("a b\nc\n"), HasSubstr("g:2: an edge needs two"));
  EXPECT_THAT(refusal(std::string("a b\nc\0 d\n", 9)), HasSubstr("g:2: this is not text"));
  EXPECT_THAT(refusal("# nothing\n"), HasSubstr("empty"));
}

TEST_F(ReadGraph, TransformsEValuesAndWarnsOfRawOnes) {
  const std::string hits = "a b 1e-50\nb c 0\nc d 1e-400\nd e 1\n";
  read(hits);
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("--transform neg-log10")));
  options_.transform = "neg-log10";
  EXPECT_EQ(drawn(hits), "a>b:50 b>c:200 c>d:200 d>e:0 e");
  EXPECT_THAT(refusal("a b 5\n"), HasSubstr("--min-weight 0"));
}

TEST_F(ReadGraph, ReadsManyBlocksInOrderOnAnyNumberOfThreads) {
  constexpr NodeId kNodes = 150000;
  std::string text = "source\ttarget\n";
  std::vector<Edge> edges;
  for (NodeId node = 1; node < kNodes; ++node) {
    edges.push_back({node / 2, node, static_cast<float>(node % 97)});
    text += fmt::format("protein{}\tprotein{}\t{}\n", node / 2, node, node % 97);
  }
  for (const int threads : {1, 7}) {
    const GraphData graph = read(text, threads);
    EXPECT_TRUE(identical(graph.adjacency, adjacency_of(kNodes, edges)));
    EXPECT_EQ(graph.names[kNodes - 1], "protein149999");
  }
  EXPECT_THAT(refusal(text + "a b first\n" + text.substr(14) + "a b second\n"),
              HasSubstr("g:150001: the weight 'first'"));
}

TEST_F(ReadGraph, KeepsEachDirectionOfANativeMatrix) {
  const GraphData graph = read("free text\n" + matrix("3x3", "0 1:2 # comment\n 2$\n1 0:3 0:9 $\n)\n"));
  EXPECT_THAT(graph.adjacency.weights, ElementsAre(2, 1, 3, 0));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("1 repeated arc")));
}

TEST_F(ReadGraph, NamesANativeMatrixByDomainAndTab) {
  const std::string text = matrix("2x2", "7 9223372036854775807:4 $\n)\n", "(mcldoms\n9223372036854775807 7 $\n)\n");
  EXPECT_EQ(drawn(text), "7>9223372036854775807:4 9223372036854775807");
  options_.tab = scratch_.write("tab", "# names\n7\tseven up\n");
  EXPECT_EQ(drawn(text), "seven up>?_9223372036854775807:4 ?_9223372036854775807");
}

TEST_F(ReadGraph, RefusesAFaultyNativeMatrix) {
  EXPECT_THAT(refusal(matrix("2x2", "0 1 $\n")), HasSubstr("g:7: the file ends"));
  EXPECT_THAT(refusal(matrix("2x2", "0 2 $\n)")), HasSubstr("g:7: index 2 is outside"));
  EXPECT_THAT(refusal(matrix("2x2", "0 1:-1 $\n)")), HasSubstr("g:7: the weight '-1'"));
  EXPECT_THAT(refusal(matrix("3x2", ")")), HasSubstr("g:3: the matrix is not square"));
  EXPECT_THAT(refusal(matrix("2000000000x2000000000", ")")), HasSubstr("limit"));
}

}  // namespace
}  // namespace entrain::testing
